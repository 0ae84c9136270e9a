import type { RequestPrice } from '@/lib/licensing/request-price'
import { formatMicros } from '@/lib/pricing/money'
import type { Facts } from '../decide'
import type { Standing } from '../directory/model'
import type { Passage, Reservation, Verdict } from '../passage'
import { type Refusal, unavailable } from '../refusal'
import type { Admission } from './account'
import type { SpendingLimit } from './script'

type Asked = Omit<Reservation, 'account' | 'headers'>
type Limited = Pick<Asked, 'license' | 'standing'>

const UNCOUNTED = unavailable('What your license has left to spend cannot be checked right now.')

/** Puts the limiter's answer into the words and headers that the crawler gets. */
export function verdictOn(
  { portalUrl }: Facts,
  admission: Exclude<Admission, { outcome: 'stale' }>,
  asked: Asked,
): Verdict | Refusal {
  if (admission.outcome !== 'admitted') return refusalOf(portalUrl, admission, asked)
  const { license, standing, isExcerpt, bargain, price } = asked
  const headers = limitHeaders(standing, admission.remaining)
  const reservation = { license, standing, isExcerpt, bargain, price, account: admission.account, headers }
  return { decision: 'licensed', reason: null, reservation }
}

export function limitHeaders({ terms }: Standing, remaining: number): string[] {
  return ['x-ratelimit-limit', String(terms.rate_limit.requests), 'x-ratelimit-remaining', String(remaining)]
}

export function refusalOf(
  portalUrl: string,
  admission: Exclude<Admission, { outcome: 'stale' | 'admitted' }>,
  asked: Limited,
): Refusal {
  if (admission.outcome === 'uncounted') return UNCOUNTED
  const { standing } = asked
  const { rate_limit } = standing.terms
  const headers = limitHeaders(standing, admission.remaining)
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
  return { ...overSpendingLimit(portalUrl, admission.outcome, asked), headers }
}

function overSpendingLimit(portalUrl: string, limit: SpendingLimit, { license, standing }: Limited): Refusal {
  const cap = formatMicros(license.limits.capMicros ?? 0n, license.timeline.currency)
  const problem =
    limit === 'cap_reached'
      ? `would pass its spending cap of ${cap} for this month. See`
      : 'has too little prepaid credit left. Top it up at'
  const where = `${portalUrl}/dashboard/licenses/${license.id}`
  return { code: 'payment_required', message: `Your ${standing.part.segment.planName} license ${problem} ${where}.` }
}

/** Gives an admitted request another price, unless that would pass a spending limit. */
export async function reprice(portalUrl: string, passage: Passage, price: RequestPrice): Promise<Refusal | null> {
  const { reservation } = passage.verdict
  if (!reservation || passage.isSettled) return null
  const { account } = reservation
  const byMicros = Number(price.micros - reservation.price.micros)
  // A lower price holds at once, so that a client that leaves meanwhile gives back only what is still reserved.
  if (byMicros <= 0) reservation.price = price
  const obstacle = byMicros === 0 ? null : await account.adjust(byMicros)
  if (obstacle) return obstacle === 'uncounted' ? UNCOUNTED : overSpendingLimit(portalUrl, obstacle, reservation)
  // If the client left meanwhile, the old price has been given back.
  if (passage.isSettled && byMicros > 0) await account.adjust(-byMicros)
  else reservation.price = price
  return null
}
