import { allOf } from '@/lib/catalog/coverage'
import { type Found, searchPosts } from '@/lib/catalog/search/search'
import { loadShelf, type Shelf } from '@/lib/catalog/shelf'
import { fieldError, isWayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import type { Call } from '../calls/call'
import { siteNamed } from '../publisher-id'
import { choosePlans, isNamedBy, isOnPlans, passes, publishedFrom } from './filters'
import { PAGE, searchInput } from './inputs'
import { type Message, type PostView, type PublicationName, postView, publicationName } from './post-views'
import { currencyNotes, loadPublications, type PublicationView } from './publications'
import { isSeenBy } from './sight'

export type SearchResult = { relevance_score: number } & (
  | { type: 'publication'; publication: PublicationView }
  | { type: 'post'; post: PostView; publication: PublicationName }
)

export interface SearchResults {
  results: SearchResult[]
  pagination: { total: number; limit: number; cursor: string | null }
  messages: Message[]
}

/** Publications come first, so a cursor is how many of them have been shown, and then the posts' own. */
const CURSOR = /^(\d{1,4})\.(.*)$/
const BAD_CURSOR = 'Pass the cursor of an earlier answer unchanged, with the same query and filters.'

/** With `publisherId`, the posts of that site alone. */
export async function searchCatalog(call: Call, input: unknown, publisherId?: string): Promise<SearchResults> {
  const { services } = call
  const { query: written, filters: given, context, pagination } = parseInput(searchInput, input)
  const [query, filters] = [written ?? '', given ?? {}]
  const limit = Math.min(pagination?.limit ?? PAGE.usual, PAGE.max)
  const [, shownText, postCursor] = CURSOR.exec(pagination?.cursor || '0.') ?? []
  if (shownText === undefined) throw fieldError('pagination.cursor', BAD_CURSOR)

  const shelf = await loadShelf(services)
  const only = publisherId === undefined ? undefined : siteNamed(shelf, publisherId)
  if (publisherId !== undefined && !only) throw fieldError('publisher_id', 'There is no such publisher.', 'not_found')
  const choice = choosePlans(shelf.plans, filters)
  const named = only ? [] : shelf.sites.filter((site) => isNamedBy(site, query))
  const publications = (await loadPublications(services, shelf, named)).filter((publication) =>
    passes(publication, filters, choice, services.now()),
  )
  const onPage = postCursor ? [] : publications.slice(Number(shownText), Number(shownText) + limit)
  const room = limit - onPage.length

  const found = await searchPosts(services, {
    query,
    where: allOf([isSeenBy(call, shelf), isOnPlans(choice)]),
    siteIds: only && [only.id],
    categories: filters.categories ?? undefined,
    language: filters.language ?? undefined,
    publishedFrom: publishedFrom(filters, services.now()),
    limit: Math.max(room, 1),
    cursor: postCursor || null,
    cursorScope: [filters.price, filters.tier_access, filters.recency],
  }).catch(renameCursor)

  const shown = Number(shownText) + onPage.length
  const hasMore = room > 0 ? found.cursor !== null : shown < publications.length || found.results.length > 0
  const total = publications.length + found.total
  return {
    results: [
      ...onPage.map(({ view }) => ({ type: 'publication' as const, publication: view, relevance_score: 1 })),
      ...found.results.slice(0, room).flatMap((hit) => postResult(shelf, hit)),
    ],
    pagination: { total, limit, cursor: hasMore ? `${shown}.${room > 0 ? found.cursor : ''}` : null },
    messages: [
      ...noteIf((pagination?.limit ?? 0) > limit, 'LIMIT_REDUCED', `A page has at most ${PAGE.max} results.`),
      ...noteIf(!found.isTotalExact, 'TOTAL_NOT_EXACT', `There are more than ${total} results. Each can be reached.`),
      ...currencyNotes(shelf, context),
    ],
  }
}

/** None for a post of a site that is newer than the shelf. */
function postResult(shelf: Shelf, { post, score }: Found): SearchResult[] {
  const site = shelf.sites.find(({ id }) => id === post.siteId)
  if (!site) return []
  return [
    { type: 'post', post: postView(shelf, site, post), publication: publicationName(site), relevance_score: score },
  ]
}

function renameCursor(error: unknown): never {
  throw isWayleaveError(error) && error.fields?.cursor ? fieldError('pagination.cursor', BAD_CURSOR) : error
}

function noteIf(holds: boolean, code: string, message: string): Message[] {
  return holds ? [{ type: 'info', code, message }] : []
}
