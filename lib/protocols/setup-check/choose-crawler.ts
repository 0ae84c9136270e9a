import { CRAWLERS } from '@/lib/crawlers/registry'
import type { PolicyEngine } from '@/lib/policy/engine'
import { probeAs } from '@/lib/policy/probes/clients'
import type { Crawler } from './survey'

/**
 * An AI crawler that the policy refuses at `url`, if there is one. Those that cannot be verified come first: as any
 * other, the check would be caught out as an impostor, and would not get what the real one does.
 */
export function chooseCrawler(engine: PolicyEngine, { host, pathname: path }: URL): Crawler {
  const candidates = CRAWLERS.filter((claim) => claim.class.startsWith('ai_')).map(({ name }) => {
    const { userAgent, bot, claim, verification } = probeAs(engine, `Mozilla/5.0 (compatible; ${name}/1.0)`)
    const request = { host, method: 'GET', path, query: '', address: '192.0.2.1', userAgent, headers: [] }
    const { type } = engine.decide(bot, verification, request).action
    const isRefused = type === 'require_license' || type === 'block'
    return {
      name,
      userAgent,
      rank: (isRefused ? 0 : 4) + (claim.proof ? 2 : 0) + (claim.class === 'ai_training' ? 0 : 1),
    }
  })
  return candidates.reduce((best, one) => (one.rank < best.rank ? one : best))
}
