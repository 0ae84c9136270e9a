import type { Scrape } from '@/lib/gate/hosts/gateway-request'
import { type Answer, type Refusal, refusalAnswer, unavailable } from '@/lib/gate/refusal'
import type { Config } from '@/lib/platform/config'
import { secretsMatch } from '@/lib/platform/secrets'
import type { Family } from './families'

const NO_TOKEN: Refusal = {
  code: 'unauthenticated',
  message: 'Send METRICS_TOKEN as Authorization: Bearer <token>.',
  headers: ['www-authenticate', 'Bearer realm="metrics"'],
}

/** Undefined without METRICS_TOKEN. `read` gives null if it cannot have the whole of them. */
export function createScrape(
  { metricsToken, portalUrl }: Config,
  read: () => Promise<Family[] | null>,
): Scrape | undefined {
  if (!metricsToken) return undefined
  return async ({ method, headers }) => {
    const given = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? ''
    if (!secretsMatch(given, metricsToken)) return refusalAnswer(portalUrl, NO_TOKEN)
    if (method !== 'GET' && method !== 'HEAD') {
      return refusalAnswer(portalUrl, {
        code: 'method_not_allowed',
        message: 'Use GET.',
        headers: ['allow', 'GET, HEAD'],
      })
    }
    const families = await read()
    return families ? exposition(families) : refusalAnswer(portalUrl, unavailable('The launcher did not answer.'))
  }
}

async function exposition(families: Family[]): Promise<Answer> {
  const { AggregatorRegistry } = await import('prom-client')
  // The one way in which the library takes figures that were counted elsewhere.
  const registry = AggregatorRegistry.aggregate([families.map((family) => ({ ...family, aggregator: 'first' }))])
  const body = Buffer.from(await registry.metrics())
  const headers = [
    'content-type',
    registry.contentType,
    'cache-control',
    'no-store',
    'content-length',
    `${body.length}`,
  ]
  return { status: 200, headers, body }
}
