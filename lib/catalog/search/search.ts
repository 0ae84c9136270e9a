import type { Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { type Post, Prisma } from '@/lib/platform/generated/client'
import { allOf } from '../coverage'
import { cursorsFor } from './cursor'
import { categoryKey, languageKey } from './entry'
import { findHits } from './hits'
import { countMatches, type Hunt, takeSample } from './matches'
import { type Query, readQuery } from './query'

/** In a catalog of up to so many posts, every total is exact. */
export const SMALL_CATALOG_POSTS = 10_000
/** In a larger one, a total stops here. */
export const COUNTED_UP_TO = 1000
export const SEARCH_TIMEOUT_MS = 5000

/** A filter that is left out, blank or empty is no filter. Of a list, a post needs any one. */
export interface PostSearch {
  /** Any text. */
  query?: string | undefined
  /**
   * From coverage.ts. Here `post` is a row of `post_search`, which has these columns of `posts`: id, site_id, reading,
   * folded, other_readings, is_hidden, removed_at, published_at and media_types. Removed posts are never found.
   */
  where: Prisma.Sql
  siteIds?: readonly string[] | undefined
  categories?: readonly string[] | undefined
  /** `en` finds `en-GB`. */
  language?: string | undefined
  /** Inclusive. */
  publishedFrom?: Date | undefined
  /** Exclusive. */
  publishedTo?: Date | undefined
  mediaTypes?: readonly string[] | undefined
  limit: number
  cursor?: string | null | undefined
  /**
   * A cursor is tied to the query, to the filters and to this. It is not tied to `where` or to the dates, which move
   * with the plans and the clock, so give here what the caller asked for that they were made from.
   */
  cursorScope?: unknown
  /** `Infinity` for an exact total, which may have to look at every post. */
  countUpTo?: number | undefined
}

export interface Found {
  post: Post
  /** From 0 to 1, and never higher than the one before. 1 without a query. */
  score: number
}

export interface PostResults {
  results: Found[]
  /** As it was counted for the first page. */
  total: number
  /** If not, there are more than `total`. */
  isTotalExact: boolean
  cursor: string | null
}

function categoriesOf({ categories = [] }: PostSearch): Prisma.Sql[] {
  const keys = categories.map(categoryKey).filter(Boolean).toSorted()
  return keys.length > 0 ? [Prisma.sql`post.category_keys && ${keys}::text[]`] : []
}

function filtersOf(search: PostSearch): Prisma.Sql[] {
  const { siteIds = [], mediaTypes = [] } = search
  const language = languageKey(search.language ?? '')
  return [
    siteIds.length > 0 && Prisma.sql`post.site_id = ANY (${siteIds.toSorted()}::text[])`,
    mediaTypes.length > 0 && Prisma.sql`post.media_types && ${mediaTypes.toSorted()}::text[]`,
    ...categoriesOf(search),
    language !== '' && Prisma.sql`(post.language = ${language} OR starts_with(post.language, ${`${language}-`}))`,
  ].filter((filter) => filter !== false)
}

function datesOf({ publishedFrom, publishedTo }: PostSearch): Prisma.Sql[] {
  if (!publishedFrom && !publishedTo) return []
  const fromMs = publishedFrom?.getTime() ?? Number.MIN_SAFE_INTEGER
  const toMs = publishedTo?.getTime() ?? Number.MAX_SAFE_INTEGER
  return [
    Prisma.sql`post.published_at IS NOT NULL AND post.sort_ms >= ${fromMs}::bigint AND post.sort_ms < ${toMs}::bigint`,
  ]
}

/** Best first, or newest first without a query. The caller checks who may see what, and says so in `where`. */
export async function searchPosts(services: Services, search: PostSearch): Promise<PostResults> {
  const { limit } = search
  const text = search.query?.trim() ?? ''
  const query = readQuery(text)
  const filters = filtersOf(search)
  const name = [query ?? text, filters.map(({ sql, values }) => [sql, values]), search.cursorScope]
  const cursors = cursorsFor(services.config.secretKey, name)
  const from = search.cursor ? cursors.read(search.cursor) : null
  if (text !== '' && query === null) return { results: [], total: 0, isTotalExact: true, cursor: null }

  const filter = allOf([...filters, ...datesOf(search), Prisma.sql`(${search.where})`])
  return inSearchSession(services, query !== null, async (tx) => {
    const hunt = await startHunt(tx, query, filter, allOf([...categoriesOf(search), ...datesOf(search)]))
    const countUpTo = search.countUpTo ?? (hunt.size > SMALL_CATALOG_POSTS ? COUNTED_UP_TO : SMALL_CATALOG_POSTS)
    const count = from?.total ?? (await countMatches(hunt, query?.matches ?? null, countUpTo + 1))
    const { total, isTotalExact } = from ?? { total: Math.min(count, countUpTo), isTotalExact: count <= countUpTo }
    const hits = await findHits(hunt, query, from, !from && isTotalExact ? Math.min(limit + 1, total) : limit + 1)
    const page = hits.slice(0, limit)
    const posts = await tx.post.findMany({ where: { id: { in: page.map(({ age }) => age[1]) } } })
    const byId = new Map(posts.map((post) => [post.id, post]))
    const last = hits.length > limit ? page.at(-1) : undefined
    return {
      results: page.map(({ age, score }) => ({ post: byId.get(age[1]) as Post, score })),
      total,
      isTotalExact,
      cursor: last ? cursors.write({ ...last, total, isTotalExact }) : null,
    }
  })
}

async function startHunt(tx: Transaction, query: Query | null, filter: Prisma.Sql, indexed: Prisma.Sql): Promise<Hunt> {
  const [{ size }] = await tx.$queryRaw<[{ size: number }]>`
    SELECT reltuples AS size FROM pg_class WHERE oid = 'post_search'::regclass`
  const tsqueries = query && size > SMALL_CATALOG_POSTS && query.tiers.map(({ tsquery }) => tsquery)
  return { tx, filter, indexed, size, sample: tsqueries ? await takeSample(tx, filter, tsqueries) : null }
}

/** One snapshot, so that a post which changes meanwhile is neither in two tiers nor shown after it was hidden. */
async function inSearchSession<Result>(
  { db }: Services,
  hasQuery: boolean,
  work: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  const settings = {
    statement_timeout: String(SEARCH_TIMEOUT_MS),
    // With less, Postgres forgets which rows of a page matched, and reads their terms to find out.
    work_mem: '32MB',
    jit: 'off',
    max_parallel_workers_per_gather: '0',
    ...(hasQuery && { enable_seqscan: 'off' }),
  }
  const sets = Object.entries(settings).map(([name, value]) => Prisma.sql`set_config(${name}, ${value}, true)`)
  try {
    return await db.$transaction(
      async (tx) => {
        await tx.$executeRaw`SELECT ${Prisma.join(sets)}`
        return work(tx)
      },
      { isolationLevel: 'RepeatableRead' },
    )
  } catch (error) {
    if (!(error instanceof Error && error.message.includes('57014'))) throw error
    const message = 'The search took too long. Narrow it, or try again.'
    throw new WayleaveError('unavailable', message, { cause: error, retryAfterSeconds: 5 })
  }
}
