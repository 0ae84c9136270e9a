import { allOf, anyOf, IS_VISIBLE, isCovered, isListed } from '@/lib/catalog/coverage'
import { isOnShow, type Shelf } from '@/lib/catalog/shelf'
import { coversSite, type GateKey, standingAt, type Terms } from '@/lib/gate/directory/model'
import { readingsOf } from '@/lib/licensing/path-readings'
import type { Post, Prisma } from '@/lib/platform/generated/client'
import type { Call } from '../calls/call'

// A caller sees what the public does, and what its own licenses cover.

export function termsOf({ gate }: Call, { license }: GateKey): Terms {
  return standingAt(license, gate.now()).terms
}

export function covers(terms: Terms, { siteId, path }: Pick<Post, 'siteId' | 'path'>): boolean {
  const readings = readingsOf(path)
  return readings !== null && coversSite(terms, siteId) && Boolean(terms.accessTo(readings))
}

/** Whatever the state of their licenses. */
export function allKeysOf({ gate, asker }: Call): readonly GateKey[] {
  return gate.directory.keysFor(asker.credential?.names ?? [])
}

/** Those of an unpaid license too, whose holder is to be told so. A key or a token may be for one site. */
function ownTerms(call: Call): Terms[] {
  const { token, keys } = call
  if (token && !token.claims.scopes.includes('read')) return []
  const isUnpaid = ({ license }: GateKey): boolean => license.status === 'active' && license.unpaidFromMs !== null
  return [...keys, ...allKeysOf(call).filter(isUnpaid)].flatMap((key) => {
    const [terms, siteId] = [termsOf(call, key), key.siteId ?? token?.claims.siteId]
    if (!siteId) return terms
    return coversSite(terms, siteId) ? { ...terms, site_ids: [siteId] } : []
  })
}

export function canSee(call: Call, shelf: Shelf, post: Post): boolean {
  if (post.isHidden || post.removedAt) return false
  return isOnShow(shelf, post) || ownTerms(call).some((terms) => covers(terms, post))
}

/** What `canSee` says, in SQL. */
export function isSeenBy(call: Call, shelf: Shelf): Prisma.Sql {
  const listed = isListed(shelf.plans.map(({ terms }) => terms))
  if (listed === IS_VISIBLE) return listed
  return anyOf([listed, allOf([IS_VISIBLE, anyOf(ownTerms(call).map((terms) => isCovered(terms, 'any')))])])
}
