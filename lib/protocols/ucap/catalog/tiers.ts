import type { ShelfPlan } from '@/lib/catalog/shelf'
import { minorUnitMicros, roundToMinorUnit, toMicros } from '@/lib/pricing/money'
import { chargesForUsage, describePrice, type Price, yearlyFeeMicros } from '@/lib/pricing/price'

// A tier is a plan on sale, and its id is the plan's slug.

export interface TierPrice {
  /** The fee, in minor units. */
  amount: number
  currency: string
  interval: Price['interval']
  /** What is charged besides, in words. UCAP has no field for it, and a fee of 0 would pass for free. */
  usage?: string[]
}

function minorUnits(micros: bigint, currency: string, divisor = 1n): number {
  return Number(roundToMinorUnit(micros, currency, divisor) / minorUnitMicros(currency))
}

export function tierPrice(price: Price): TierPrice {
  const { currency, interval } = price
  const usage = chargesForUsage(price) && { usage: describePrice({ ...price, base: '0' }) }
  return { amount: minorUnits(toMicros(price.base), currency), currency, interval, ...usage }
}

/** In minor units. A yearly fee counts as a twelfth. */
export function monthlyAmount(price: Price): number {
  return minorUnits(yearlyFeeMicros(price), price.currency, 12n)
}

export function tierFeatures({ terms, trialDays }: ShelfPlan): string[] {
  const { allowed_paths, uses, quota, rate_limit } = terms
  return [
    `Paths: ${allowed_paths.join(', ')}`,
    `Uses: ${uses.join(', ')}`,
    `${rate_limit.requests} requests every ${rate_limit.seconds} seconds`,
    ...(quota ? [`${quota.requests} requests a month`] : []),
    ...(trialDays > 0 ? [`A trial of ${trialDays} days`] : []),
  ]
}
