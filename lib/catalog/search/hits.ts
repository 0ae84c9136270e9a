import type { Age, Place } from './cursor'
import { type Hunt, isAged, newestMatches } from './matches'
import type { Query, Tier } from './query'

/** Of each tier, so many of the newest are ranked. The rest follow them by date, so every match can be reached. */
export const RANKED_PER_TIER = 100

export interface Hit extends Place {
  score: number
}

/** Newest first, down to the edge if there is one already. */
async function toBeRanked(hunt: Hunt, { tsquery }: Tier, edge: Age | null): Promise<Age[]> {
  const ages = await newestMatches(hunt, tsquery, isAged('>=', edge), RANKED_PER_TIER)
  const hasGrown = edge !== null && ages.length === RANKED_PER_TIER && ages.at(-1)?.[1] !== edge[1]
  return hasGrown ? newestMatches(hunt, tsquery, isAged('>=', edge), Number.POSITIVE_INFINITY) : ages
}

async function ranksOf({ tx }: Hunt, query: Query, ages: Age[]): Promise<Map<string, number>> {
  if (ages.length === 0) return new Map()
  const rows = await tx.$queryRaw<{ id: string; rank: number }[]>`
    SELECT id, ts_rank(terms, ${query.ranks}::tsquery) AS rank
    FROM post_search WHERE id = ANY (${ages.map(([, id]) => id)}::text[])`
  return new Map(rows.map(({ id, rank }) => [id, rank]))
}

function bestFirst(one: Place, other: Place): number {
  const [[oneMs, oneId], [otherMs, otherId]] = [one.age, other.age]
  return other.rank - one.rank || otherMs - oneMs || Number(otherId > oneId) - Number(otherId < oneId)
}

async function hitsOfTier(hunt: Hunt, query: Query, index: number, from: Place | null, limit: number): Promise<Hit[]> {
  const tier = query.tiers[index] as Tier
  const isPastRanked = from?.rank === 0
  const ages = isPastRanked ? [] : await toBeRanked(hunt, tier, from?.edge ?? null)
  const ranks = await ranksOf(hunt, query, ages)
  const edge = from?.edge ?? ages.at(-1) ?? null
  const hitAt = (age: Age): Hit => {
    const rank = ranks.get(age[1]) ?? 0
    const score = Math.round((tier.lowestScore + rank * (tier.highestScore - tier.lowestScore)) * 1e4) / 1e4
    return { tier: index, rank, age, edge, score }
  }
  const ranked = ages
    .map(hitAt)
    .toSorted(bestFirst)
    .filter((hit) => from === null || bestFirst(from, hit) < 0)
  if (ranked.length >= limit || (from === null && ages.length < RANKED_PER_TIER)) return ranked.slice(0, limit)

  const rest = await newestMatches(
    hunt,
    tier.tsquery,
    isAged('<', isPastRanked ? from.age : edge),
    limit - ranked.length,
  )
  return [...ranked, ...rest.map(hitAt)]
}

/** The next hits, best first. A tier is looked at only once those above it have run out. */
export async function findHits(hunt: Hunt, query: Query | null, from: Place | null, limit: number): Promise<Hit[]> {
  if (query === null) {
    const ages = await newestMatches(hunt, null, isAged('<', from?.age), limit)
    return ages.map((age) => ({ tier: 0, rank: 0, age, edge: null, score: 1 }))
  }
  const hits: Hit[] = []
  for (let index = from?.tier ?? 0; index < query.tiers.length && hits.length < limit; index += 1) {
    hits.push(...(await hitsOfTier(hunt, query, index, index === from?.tier ? from : null, limit - hits.length)))
  }
  return hits
}
