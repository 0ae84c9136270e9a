import { z } from 'zod'
import { patternField } from '@/lib/platform/fields'
import { amountField, currencyField, formatMoney, toDecimal, toMicros } from './money'

const INTERVALS = ['month', 'year'] as const
export const PRICE_PARTS = ['base', 'overage_per_1000', 'per_request', 'per_gb'] as const

const MAX_PATH_PRICES = 100

export const priceView = z
  .object({
    currency: z.string(),
    interval: z.enum(INTERVALS),
    base: z.string(),
    overage_per_1000: z.string(),
    per_request: z.string(),
    per_gb: z.string(),
    paths: z.array(z.object({ path: z.string(), per_request: z.string() })),
    prepaid: z.boolean(),
  })
  .meta({ id: 'Price' })
export type Price = z.output<typeof priceView>

/** Amounts come out in one spelling, so that equal prices compare equal. */
export const priceInput = z
  .strictObject({
    currency: currencyField.default('USD'),
    interval: z.enum(INTERVALS).default('month'),
    base: amountField.default('0'),
    overage_per_1000: amountField.default('0'),
    per_request: amountField.default('0'),
    per_gb: amountField.default('0'),
    paths: z
      .array(z.strictObject({ path: patternField, per_request: amountField }))
      .max(MAX_PATH_PRICES, `Give at most ${MAX_PATH_PRICES} prices by path.`)
      .refine((paths) => new Set(paths.map(({ path }) => path)).size === paths.length, 'Give each path one price.')
      .default([])
      .describe('In place of per_request. Where several patterns match, the longest counts.'),
    prepaid: z.boolean().default(false).describe('Usage is paid from credit bought beforehand, and stops without it.'),
  })
  .transform((price): Price => priceFromColumns(priceToColumns(price)))

export interface PriceColumns extends Pick<Price, 'currency' | 'interval'> {
  baseMicros: bigint
  overagePer1000Micros: bigint
  perRequestMicros: bigint
  perGbMicros: bigint
  pathPrices: unknown
  isPrepaid: boolean
}

export function priceToColumns(price: Price): PriceColumns & { pathPrices: Price['paths'] } {
  return {
    currency: price.currency,
    interval: price.interval,
    baseMicros: toMicros(price.base),
    overagePer1000Micros: toMicros(price.overage_per_1000),
    perRequestMicros: toMicros(price.per_request),
    perGbMicros: toMicros(price.per_gb),
    pathPrices: price.paths.map(({ path, per_request }) => ({
      path,
      per_request: toDecimal(toMicros(per_request), price.currency),
    })),
    isPrepaid: price.prepaid,
  }
}

export function priceFromColumns({ currency, interval, pathPrices, isPrepaid, ...micros }: PriceColumns): Price {
  return {
    currency,
    interval,
    base: toDecimal(micros.baseMicros, currency),
    overage_per_1000: toDecimal(micros.overagePer1000Micros, currency),
    per_request: toDecimal(micros.perRequestMicros, currency),
    per_gb: toDecimal(micros.perGbMicros, currency),
    paths: pathPrices as Price['paths'],
    prepaid: isPrepaid,
  }
}

export function chargesForUsage(price: Price): boolean {
  const rates = [
    price.overage_per_1000,
    price.per_request,
    price.per_gb,
    ...price.paths.map((path) => path.per_request),
  ]
  return rates.some((rate) => toMicros(rate) > 0n)
}

export function isSoldByRequest(price: Price): boolean {
  return [price, ...price.paths].some(({ per_request }) => /[1-9]/.test(per_request))
}

/** Whether a request's own price is all that it can add to the bill, so that it can be named beforehand. */
export function isAllByRequest(price: Price, quota: { on_exceed: string } | null): boolean {
  const hasOverage = quota?.on_exceed === 'overage' && toMicros(price.overage_per_1000) > 0n
  return isSoldByRequest(price) && !hasOverage && toMicros(price.per_gb) === 0n
}

export function isFree(price: Price): boolean {
  return toMicros(price.base) === 0n && !chargesForUsage(price)
}

export function yearlyFeeMicros(price: Price): bigint {
  return toMicros(price.base) * (price.interval === 'year' ? 1n : 12n)
}

/** The parts that cost something, in words: `['$500.00 a month', '$0.10 a GB']`. Empty for a free plan. */
export function describePrice(price: Price): string[] {
  const units = {
    base: `a ${price.interval}`,
    overage_per_1000: 'per 1,000 requests over the quota',
    per_request: 'a request',
    per_gb: 'a GB',
  }
  const amountOf = (decimal: string): string => formatMoney(decimal, price.currency)
  const instead = toMicros(price.per_request) > 0n ? ' instead' : ''
  return [
    ...PRICE_PARTS.filter((part) => toMicros(price[part]) > 0n).map(
      (part) => `${amountOf(price[part])} ${units[part]}`,
    ),
    ...(isFree(price)
      ? []
      : price.paths.map(({ path, per_request }) => `${amountOf(per_request)} a request${instead} for ${path}`)),
  ]
}
