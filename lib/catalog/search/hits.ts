import type { Transaction } from '@/lib/platform/database'
import { Prisma } from '@/lib/platform/generated/client'
import type { Age, Place } from './cursor'
import type { Query, Tier } from './query'

/** Of each tier, so many of the newest are ranked. The rest follow them by date, so every match can be reached. */
export const RANKED_PER_TIER = 200

export interface Hit extends Place {
  score: number
}

interface Row {
  id: string
  sort_ms: bigint
  rank?: number
}

/** One search, within its transaction. */
export interface Hunt {
  tx: Transaction
  query: Query | null
  filter: Prisma.Sql
}

const NEWEST_FIRST = Prisma.sql`ORDER BY post.sort_ms DESC, post.id DESC`

function rowsWhere(tsquery: string | undefined, condition: Prisma.Sql): Prisma.Sql {
  if (tsquery === undefined) return Prisma.sql`FROM post_search post WHERE ${condition}`
  // `coalesce` and OFFSET leave the planner only the index of terms. By any other it would read each post's terms.
  return Prisma.sql`FROM (SELECT post.id, post.sort_ms, post.terms FROM post_search post
    WHERE post.terms @@ ${tsquery}::tsquery AND coalesce(${condition}, false) OFFSET 0) post`
}

function isAged(comparison: '<' | '>=', age: Age | null | undefined): Prisma.Sql {
  if (!age) return Prisma.sql`true`
  return Prisma.sql`(post.sort_ms, post.id) ${Prisma.raw(comparison)} (${age[0]}::bigint, ${age[1]}::text)`
}

function ageOf({ sort_ms, id }: Row): Age {
  return [Number(sort_ms), id]
}

export async function countHits({ tx, query, filter }: Hunt, most: number): Promise<number> {
  const [row] = await tx.$queryRaw<{ count: number }[]>`SELECT count(*)::int
    FROM (SELECT ${rowsWhere(query?.matches, filter)} LIMIT ${Number.isFinite(most) ? most : null}::bigint) found`
  return row?.count ?? 0
}

async function newest({ tx, filter }: Hunt, tier: Tier | null, after: Age | undefined, limit: number): Promise<Age[]> {
  const source = rowsWhere(tier?.tsquery, Prisma.sql`${isAged('<', after)} AND ${filter}`)
  const rows = await tx.$queryRaw<Row[]>`SELECT post.id, post.sort_ms ${source} ${NEWEST_FIRST} LIMIT ${limit}`
  return rows.map(ageOf)
}

/** Newest first. Without an edge it sets one. */
function rankedRows({ tx, filter }: Hunt, query: Query, tier: Tier, edge: Age | null): Promise<Required<Row>[]> {
  const source = rowsWhere(tier.tsquery, Prisma.sql`${isAged('>=', edge)} AND ${filter}`)
  return tx.$queryRaw`SELECT post.id, post.sort_ms, ts_rank(post.terms, ${query.ranks}::tsquery) AS rank
    FROM (SELECT post.* ${source} ${NEWEST_FIRST} LIMIT ${edge ? null : RANKED_PER_TIER}::bigint) post ${NEWEST_FIRST}`
}

function comesAfter({ rank, age }: Place, place: Place | null): boolean {
  if (place === null || rank !== place.rank) return rank < (place?.rank ?? Number.POSITIVE_INFINITY)
  return age[0] === place.age[0] ? age[1] < place.age[1] : age[0] < place.age[0]
}

async function hitsOfTier(hunt: Hunt, query: Query, index: number, from: Place | null, limit: number): Promise<Hit[]> {
  const tier = query.tiers[index] as Tier
  const rows = from?.rank === 0 ? [] : await rankedRows(hunt, query, tier, from?.edge ?? null)
  const oldest = rows.at(-1)
  const edge = from?.edge ?? (oldest ? ageOf(oldest) : null)
  const hitAt = (age: Age, rank: number): Hit => {
    const score = Math.round((tier.lowestScore + rank * (tier.highestScore - tier.lowestScore)) * 1e4) / 1e4
    return { tier: index, rank, age, edge, score }
  }
  const ranked = rows
    .map((row) => hitAt(ageOf(row), row.rank))
    .toSorted((one, other) => other.rank - one.rank)
    .filter((hit) => comesAfter(hit, from))
  if (ranked.length >= limit || (from === null && rows.length < RANKED_PER_TIER)) return ranked.slice(0, limit)

  const rest = await newest(hunt, tier, from?.rank === 0 ? from.age : (edge ?? undefined), limit - ranked.length)
  return [...ranked, ...rest.map((age) => hitAt(age, 0))]
}

/** The next hits, best first. A tier is looked at only once those above it have run out. */
export async function findHits(hunt: Hunt, from: Place | null, limit: number): Promise<Hit[]> {
  const { query } = hunt
  if (query === null) {
    const ages = await newest(hunt, null, from?.age, limit)
    return ages.map((age) => ({ tier: 0, rank: 0, age, edge: null, score: 1 }))
  }
  const hits: Hit[] = []
  for (let index = from?.tier ?? 0; index < query.tiers.length && hits.length < limit; index += 1) {
    hits.push(...(await hitsOfTier(hunt, query, index, index === from?.tier ? from : null, limit - hits.length)))
  }
  return hits
}
