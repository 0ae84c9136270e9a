import type { Entitlement } from '@/lib/licensing/entitlement'
import { spellingsOf } from '@/lib/licensing/path-readings'
import { fold } from '@/lib/licensing/paths'
import { Prisma } from '@/lib/platform/generated/client'
import { escapeLike } from '@/lib/platform/paging'

// The gate's path rules as conditions on a row of `posts` that is called `post`, for filters and counts.
// What is delivered is still the gate's decision.

export type PathTerms = Pick<Entitlement, 'site_ids' | 'allowed_paths' | 'forbidden_paths' | 'delivery'>

interface Reading {
  exact: Prisma.Sql
  folded: Prisma.Sql
}

export const IS_VISIBLE = Prisma.sql`(NOT post.is_hidden AND post.removed_at IS NULL)`
const ALWAYS = Prisma.sql`true`
const NEVER = Prisma.sql`false`

export function anyOf(conditions: readonly Prisma.Sql[]): Prisma.Sql {
  return conditions.length === 0 ? NEVER : Prisma.sql`(${Prisma.join(conditions, ' OR ')})`
}

export function allOf(conditions: readonly Prisma.Sql[]): Prisma.Sql {
  return conditions.length === 0 ? ALWAYS : Prisma.sql`(${Prisma.join(conditions, ' AND ')})`
}

function likesOf(spelling: string): string[] {
  // No post has one, and Postgres takes none.
  if (spelling.includes('\0')) return []
  if (spelling.includes('*')) return [spelling.split('*').map(escapeLike).join('%')]
  const itself = escapeLike(spelling.replace(/\/$/, ''))
  return [itself, `${itself}/%`]
}

function isLikeAny(text: Prisma.Sql, likes: string[]): Prisma.Sql {
  return likes.length === 0 ? NEVER : Prisma.sql`${text} LIKE ANY (${[...new Set(likes)]}::text[])`
}

function allows(patterns: readonly string[], { exact }: Reading): Prisma.Sql {
  return isLikeAny(exact, patterns.flatMap(spellingsOf).flatMap(likesOf))
}

function restricts(patterns: readonly string[], { folded }: Reading): Prisma.Sql {
  const likes = patterns.flatMap(spellingsOf).map(fold).flatMap(likesOf)
  return isLikeAny(
    folded,
    likes.flatMap((like) => (like.endsWith('%') ? like : [like, `${like}/`])),
  )
}

function inEveryReading(holds: (reading: Reading) => Prisma.Sql): Prisma.Sql {
  const first = holds({ exact: Prisma.sql`post.reading`, folded: Prisma.sql`post.folded` })
  const other = holds({ exact: Prisma.sql`(other->>0)`, folded: Prisma.sql`(other->>1)` })
  return Prisma.sql`(${first} AND (post.other_readings IS NULL OR NOT EXISTS (
    SELECT FROM jsonb_array_elements(post.other_readings) other WHERE NOT (${other}))))`
}

/** The longer pattern counts, and the excerpt's if they are level. */
function isWhole({ allowed_paths, delivery: { excerpt_paths } }: PathTerms, reading: Reading): Prisma.Sql {
  const weightOf = (pattern: string): number => pattern.replaceAll('*', '').length
  const weights = [...new Set([...allowed_paths, ...excerpt_paths].map(weightOf))].toSorted((one, other) => other - one)
  const cases = weights.map((weight) => {
    const ofWeight = (patterns: string[]): string[] => patterns.filter((pattern) => weightOf(pattern) === weight)
    return Prisma.sql`WHEN ${restricts(ofWeight(excerpt_paths), reading)} THEN false
      WHEN ${allows(ofWeight(allowed_paths), reading)} THEN true`
  })
  return Prisma.sql`CASE ${Prisma.join(cases, ' ')} ELSE false END`
}

function onSites({ site_ids }: PathTerms): Prisma.Sql {
  return site_ids.length === 0 ? ALWAYS : Prisma.sql`post.site_id = ANY (${site_ids}::text[])`
}

/** Whether the terms give the post: whole, or at least as an excerpt. */
export function isCovered(terms: PathTerms, extent: 'whole' | 'any'): Prisma.Sql {
  const { allowed_paths, forbidden_paths, delivery } = terms
  const onPaths = inEveryReading((reading) => {
    const isGiven =
      extent === 'whole' && delivery.excerpt_paths.length > 0
        ? isWhole(terms, reading)
        : allows([...allowed_paths, ...delivery.excerpt_paths], reading)
    return Prisma.sql`${isGiven} AND NOT ${restricts(forbidden_paths, reading)}`
  })
  return allOf([onSites(terms), onPaths])
}

/** Whether the post is at or below one of the patterns. */
export function isUnder(patterns: readonly string[]): Prisma.Sql {
  return inEveryReading((reading) => allows(patterns, reading))
}

/** Whether the public is shown the post. It is not if a plan on sale forbids it, and none gives it. */
export function isListed(onSale: readonly PathTerms[]): Prisma.Sql {
  const forbidding = onSale.filter(({ forbidden_paths }) => forbidden_paths.length > 0)
  if (forbidding.length === 0) return IS_VISIBLE
  const isForbidden = forbidding.map((terms) => {
    const isClear = inEveryReading((reading) => Prisma.sql`NOT ${restricts(terms.forbidden_paths, reading)}`)
    return Prisma.sql`(${onSites(terms)} AND NOT ${isClear})`
  })
  return allOf([
    IS_VISIBLE,
    anyOf([Prisma.sql`NOT ${anyOf(isForbidden)}`, ...onSale.map((terms) => isCovered(terms, 'any'))]),
  ])
}
