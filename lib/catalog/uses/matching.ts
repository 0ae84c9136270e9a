import type { Services } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { anyOf, IS_VISIBLE, isCovered, isListed, type PathTerms } from '../coverage'
import { addressOrNull, siteOfUrl } from '../places'
import { loadShelf } from '../shelf'

export interface MatchedPost {
  id: string
  siteId: string
  url: string
  addressKey: string
}

/** A post's id, or else its URL. */
export interface PostName {
  post_id?: string | null | undefined
  url?: string | null | undefined
}

/** The post for each name, among those that a license with these terms may know of: a report must reveal no other. */
export async function matchPosts(
  services: Services,
  terms: PathTerms,
  names: readonly PostName[],
): Promise<(MatchedPost | undefined)[]> {
  const { sites, plans } = await loadShelf(services)
  const addresses = names.map(({ url }) => (url ? addressOrNull(url) : null))
  const ids = names.flatMap(({ post_id }) => post_id ?? [])
  const keys = addresses.flatMap((address) => address?.addressKey ?? [])
  const isKnown = anyOf([isListed(plans.map((plan) => plan.terms)), isCovered(terms, 'any')])
  const posts = await services.db.$queryRaw<MatchedPost[]>(Prisma.sql`
    SELECT id, site_id AS "siteId", url, address_key AS "addressKey" FROM posts post
    WHERE (id = ANY (${ids}::text[])
      OR (site_id = ANY (${sites.map(({ id }) => id)}::text[]) AND address_key = ANY (${keys}::text[])))
      AND ${IS_VISIBLE} AND ${isKnown}`)

  return names.map(({ post_id }, row) => {
    const [named, address] = [posts.find(({ id }) => id === post_id), addresses[row]]
    if (named || !address) return named
    const site = siteOfUrl(sites, address.url)
    const isOnHost = (post: MatchedPost): boolean =>
      site ? post.siteId === site.id : new URL(post.url).hostname === new URL(address.url).hostname
    return posts.find((post) => post.addressKey === address.addressKey && isOnHost(post))
  })
}
