import { loadCatalogSettings } from '@/lib/catalog/settings'
import { standingAt } from '@/lib/gate/directory/model'
import type { Count } from '@/lib/gate/limits/hourly-counts'
import type { Gate } from '@/lib/gate/model'
import type { Refusal } from '@/lib/gate/refusal'
import type { GateRequest } from '@/lib/gate/request'
import { subscriberOf } from '@/lib/policy/bindings'
import { isFree } from '@/lib/pricing/price'
import type { Call } from './call'
import { challengeFor, errorOf } from './failures'

export const FAILURES_PER_HOUR = 100

const TIERS = {
  anonymous: { who: 'Without a credential, an address has', advice: ' A signature, an API key or a token has more.' },
  free: { who: 'A caller who pays for no license has', advice: '' },
  subscribed: { who: 'A subscriber has', advice: '' },
}

/** Counts one call against the caller's hour, and gives the headers that tell of it. Throws `rate_limited`. */
export async function countCall(call: Call): Promise<string[]> {
  const [settings, tier, subject] = await Promise.all([
    loadCatalogSettings(call.services.db),
    tierOf(call),
    subjectOf(call),
  ])
  const limit = settings[`${tier}_per_hour`]
  const count = await call.gate.ruleLimiter.hourly.take(`${call.gate.directory.installId} ${subject}`, limit)
  const headers = headersOf(limit, count)
  if (count.isTaken) return headers
  const { who, advice } = TIERS[tier]
  const wait = limit > 0 ? ` Try again in ${count.resetSeconds} seconds.` : ''
  const message = `${who} ${limit} calls an hour.${wait}${advice}`
  throw errorOf({ code: 'rate_limited', message, retryAfterSeconds: count.resetSeconds, headers })
}

/** What to throw at a caller who could not be authenticated. It takes nothing from those at its address who can. */
export async function countFailure(
  gate: Gate,
  { address }: Pick<GateRequest, 'address'>,
  refusal: Refusal,
): Promise<Error> {
  if (refusal.code === 'unavailable') return errorOf(refusal)
  const subject = `${gate.directory.installId} failing ${subscriberOf(address)}`
  const count = await gate.ruleLimiter.hourly.take(subject, FAILURES_PER_HOUR)
  if (count.isTaken) return errorOf(refusal)
  const message = `This address has failed to authenticate ${FAILURES_PER_HOUR} times within an hour. ${refusal.message}`
  const headers = [...headersOf(FAILURES_PER_HOUR, count), ...challengeFor(gate.config.portalUrl, refusal)]
  return errorOf({ code: 'rate_limited', message, retryAfterSeconds: count.resetSeconds, headers })
}

/** A trial and an outside membership cost nothing here, and are subscriptions all the same. */
async function tierOf({ services, asker, keys, gate }: Call): Promise<keyof typeof TIERS> {
  if (!asker.credential) return 'anonymous'
  if (keys.length === 0) return 'free'
  const segments = keys.map(({ license }) => standingAt(license, gate.now()).part.segment)
  if (segments.some(({ price, isTrial }) => isTrial || !isFree(price))) return 'subscribed'
  const where = { id: { in: keys.map(({ license }) => license.id) }, isByMembership: true }
  return (await services.db.license.count({ where })) > 0 ? 'subscribed' : 'free'
}

/** Anyone can make a signing key or a host name, so a signer that no license has bound is counted by its address. */
async function subjectOf({ services, gate, asker: { credential, request }, token }: Call): Promise<string> {
  if (!credential) return `anonymous ${subscriberOf(request.address)}`
  const [key] = gate.directory.keysFor(credential.names)
  if (key) return key.license.customerId
  const link = token && (await services.db.agentLink.findUnique({ where: { id: token.claims.linkId } }))
  return link?.customerId ?? `signed ${subscriberOf(request.address)}`
}

function headersOf(limit: number, { remaining, resetSeconds }: Count): string[] {
  const told = { limit, remaining, reset: resetSeconds }
  return Object.entries(told).flatMap(([name, value]) => [`x-ratelimit-${name}`, String(value)])
}
