import { z } from 'zod'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import { findPlan } from '@/lib/licensing/plans'
import { DAY_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { archiveDayField, line, slugField } from '@/lib/platform/fields'
import type { Post, Prisma } from '@/lib/platform/generated/client'
import { BAD_CURSOR, type List, listQuery } from '@/lib/platform/paging'
import { allOf, isCovered, type PathTerms } from '../coverage'
import { MAX_CURSOR_LENGTH } from '../search/cursor'
import { MAX_QUERY_LENGTH } from '../search/query'
import { type PostSearch, searchPosts } from '../search/search'
import type { Shelf } from '../shelf'
import { languageField, MEDIA_TYPES, POST_LIMITS } from './fields'

/** What the staff's lists and the public's have in common. */
export const postFilters = z.strictObject({
  limit: listQuery.shape.limit,
  cursor: z.string().max(MAX_CURSOR_LENGTH, BAD_CURSOR).optional(),
  search: z.string().trim().max(MAX_QUERY_LENGTH, `Use at most ${MAX_QUERY_LENGTH} characters.`).optional(),
  site: slugField.optional(),
  category: line(POST_LIMITS.label).optional().describe('In any letter case.'),
  language: languageField.optional().describe('`en` finds `en-GB` too.'),
  medium: z.enum(MEDIA_TYPES).optional(),
  plan: slugField.optional().describe('Those that this plan gives whole.'),
  from: archiveDayField.optional().describe('Published on this UTC day or later.'),
  to: archiveDayField.optional().describe('Published on this UTC day or earlier.'),
})
export type PostFilters = z.output<typeof postFilters>

export interface PostList<Item> extends List<Item> {
  is_total_capped: boolean
}

/** What one kind of caller may look through. */
export interface Reach extends Pick<PostSearch, 'query' | 'countUpTo' | 'cursorScope'> {
  conditions: Prisma.Sql[]
  seesPrivatePlans: boolean
}

async function termsOfPlan({ db }: Services, shelf: Shelf, slug: string, reach: Reach): Promise<PathTerms> {
  const onSale = shelf.plans.find((plan) => plan.slug === slug)
  if (onSale) return onSale.terms
  const other = reach.seesPrivatePlans ? await findPlan(db, slug) : undefined
  if (!other) throw fieldError('plan', `There is no plan “${slug}”.`)
  return entitlementOfVersion(other.current)
}

export async function findPosts(
  services: Services,
  shelf: Shelf,
  filters: PostFilters,
  reach: Reach,
): Promise<PostList<Post>> {
  const { limit, cursor, category, language, medium, plan, from, to } = filters
  const site = shelf.sites.find(({ slug }) => slug === filters.site)
  if (filters.site && !site) throw fieldError('site', `There is no site “${filters.site}”.`)
  const inPlan = plan ? [isCovered(await termsOfPlan(services, shelf, plan, reach), 'whole')] : []
  const found = await searchPosts(services, {
    query: reach.query,
    where: allOf([...reach.conditions, ...inPlan]),
    siteIds: site && [site.id],
    categories: category ? [category] : [],
    language,
    mediaTypes: medium && [medium],
    publishedFrom: from ? new Date(from) : undefined,
    publishedTo: to ? new Date(Date.parse(to) + DAY_MS) : undefined,
    limit,
    cursor,
    cursorScope: [plan, from, to, reach.cursorScope],
    countUpTo: reach.countUpTo,
  })
  const data = found.results.map(({ post }) => post)
  return { data, total: found.total, is_total_capped: !found.isTotalExact, next_cursor: found.cursor }
}
