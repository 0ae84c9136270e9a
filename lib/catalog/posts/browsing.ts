import type { Context } from '@/lib/platform/context'
import { parseQuery } from '@/lib/platform/paging'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { isListed } from '../coverage'
import type { Shelf } from '../shelf'
import { findPosts, type PostList, postFilters } from './listing'
import { type ShownPost, toShownPost } from './views'

/** Counts one look at the public catalog, or throws `rate_limited`. Call it before any other work for the page. */
export function countCatalogVisit(context: Context): Promise<void> {
  return countAttempt(context, ['catalog_page_by_address', networkOf(context.caller)])
}

/** Public. */
export async function browsePosts(context: Context, shelf: Shelf, input?: unknown): Promise<PostList<ShownPost>> {
  const filters = parseQuery(postFilters, input)
  const conditions = [isListed(shelf.plans.map(({ terms }) => terms))]
  const list = await findPosts(context, shelf, filters, { query: filters.search, conditions, seesPrivatePlans: false })
  return { ...list, data: list.data.map((post) => toShownPost(shelf, post)) }
}
