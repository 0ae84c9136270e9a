import type { RequestPrice } from '@/lib/licensing/request-price'
import { formatMicros } from '@/lib/pricing/money'
import type { Facts } from '../decide'
import type { GateLicense, Standing } from '../directory/model'
import type { Verdict } from '../passage'
import { type Refusal, unavailable } from '../refusal'
import type { Admission } from './account'

interface Asked {
  license: GateLicense
  standing: Standing
  price: RequestPrice
}

/** Puts the limiter's answer into the words and headers that the crawler gets. */
export function verdictOn(
  { portalUrl }: Facts,
  admission: Exclude<Admission, { outcome: 'stale' }>,
  { license, standing, price }: Asked,
): Verdict | Refusal {
  if (admission.outcome === 'uncounted')
    return unavailable('What your license has left to spend cannot be checked right now.')
  const { rate_limit } = standing.terms
  const headers = [
    'x-ratelimit-limit',
    String(rate_limit.requests),
    'x-ratelimit-remaining',
    String(admission.remaining),
  ]
  if (admission.outcome === 'admitted') {
    return { decision: 'licensed', reason: null, reservation: { account: admission.account, price, headers } }
  }

  const yours = `Your ${standing.part.segment.planName} license`
  if ('retryAfterSeconds' in admission) {
    const { outcome: code, retryAfterSeconds } = admission
    const limit =
      code === 'rate_limited'
        ? `allows ${rate_limit.requests} requests every ${rate_limit.seconds} seconds`
        : `has used its ${standing.part.includedRequests} requests for this ${standing.part.segment.isTrial ? 'trial' : 'month'}`
    return {
      code,
      message: `${yours} ${limit}. Try again in ${retryAfterSeconds} seconds.`,
      retryAfterSeconds,
      headers,
    }
  }
  const cap = formatMicros(license.limits.capMicros ?? 0n, license.timeline.currency)
  const problem =
    admission.outcome === 'cap_reached'
      ? `would pass its spending cap of ${cap} for this month. See`
      : 'has too little prepaid credit left. Top it up at'
  return {
    code: 'payment_required',
    message: `${yours} ${problem} ${portalUrl}/dashboard/licenses/${license.id}.`,
    headers,
  }
}
