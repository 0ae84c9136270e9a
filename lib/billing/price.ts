import { z } from 'zod'
import { amountField, currencyField, formatMoney, toDecimal, toMicros } from './money'

const INTERVALS = ['month', 'year'] as const
export const PRICE_PARTS = ['base', 'overage_per_1000', 'per_request', 'per_gb'] as const

export const priceView = z
  .object({
    currency: z.string(),
    interval: z.enum(INTERVALS),
    base: z.string(),
    overage_per_1000: z.string(),
    per_request: z.string(),
    per_gb: z.string(),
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
  })
  .transform((price): Price => priceFromColumns(priceToColumns(price)))

export interface PriceColumns extends Pick<Price, 'currency' | 'interval'> {
  baseMicros: bigint
  overagePer1000Micros: bigint
  perRequestMicros: bigint
  perGbMicros: bigint
}

export function priceToColumns(price: Price): PriceColumns {
  return {
    currency: price.currency,
    interval: price.interval,
    baseMicros: toMicros(price.base),
    overagePer1000Micros: toMicros(price.overage_per_1000),
    perRequestMicros: toMicros(price.per_request),
    perGbMicros: toMicros(price.per_gb),
  }
}

export function priceFromColumns({ currency, interval, ...micros }: PriceColumns): Price {
  return {
    currency,
    interval,
    base: toDecimal(micros.baseMicros, currency),
    overage_per_1000: toDecimal(micros.overagePer1000Micros, currency),
    per_request: toDecimal(micros.perRequestMicros, currency),
    per_gb: toDecimal(micros.perGbMicros, currency),
  }
}

export function isFree(price: Price): boolean {
  return PRICE_PARTS.every((part) => toMicros(price[part]) === 0n)
}

/** The parts that cost something, in words: `['$500.00 a month', '$0.10 a GB']`. Empty for a free plan. */
export function describePrice(price: Price): string[] {
  const units = {
    base: `a ${price.interval}`,
    overage_per_1000: 'per 1,000 requests over the quota',
    per_request: 'a request',
    per_gb: 'a GB',
  }
  return PRICE_PARTS.filter((part) => toMicros(price[part]) > 0n).map(
    (part) => `${formatMoney(price[part], price.currency)} ${units[part]}`,
  )
}
