import { LRUCache } from 'lru-cache'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'

export const LARGE_RANKING_ROWS = 10_000
const KEEP_MS = MINUTE_MS
const MAX_KEPT = 100

/**
 * A crawl of a whole archive leaves a ranking that takes seconds to sum, and live pages ask for it every few seconds.
 * So a large one, or the refusal of one that was too large, is kept for a minute. `key` must hold the caller's scope.
 */
export function largeRankingCache<Ranking extends { total: number }>(): (
  services: Services,
  key: string,
  rank: () => Promise<Ranking>,
) => Promise<Ranking> {
  const kept = new LRUCache<string, { ranking: Promise<Ranking>; untilMs: number }>({ max: MAX_KEPT })
  return async ({ config, now }, key, rank) => {
    const installKey = `${config.databaseUrl} ${key}`
    const earlier = kept.get(installKey)
    if (earlier && earlier.untilMs > now()) return earlier.ranking

    const ranking = rank()
    const isLarge = await ranking.then(
      ({ total }) => total >= LARGE_RANKING_ROWS,
      (error: unknown) => isWayleaveError(error) && error.code === 'too_large',
    )
    if (isLarge) kept.set(installKey, { ranking, untilMs: now() + KEEP_MS })
    return ranking
  }
}
