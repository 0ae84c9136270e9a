import { z } from 'zod'
import { fieldError } from '@/lib/platform/errors'
import { wholeNumber } from '@/lib/platform/fields'
import type { Discount } from '@/lib/platform/generated/client'
import { amountField, currencyField, formatMicros, readPayable, toDecimal } from '@/lib/pricing/money'
import { percentField, toPercent } from '@/lib/pricing/percent'

/** What a discount and a code have in common. */
export const reductionInput = z.strictObject({
  percent_off: percentField.optional().describe('Either this, or amount_off with currency.'),
  amount_off: amountField.optional().describe('Off each month, in one currency.'),
  currency: currencyField.optional(),
  months: wholeNumber(1, 120).nullable().default(null).describe('Null for no end.'),
})

export const reductionView = z.object({
  percent_off: z.string().nullable(),
  amount_off: z.string().nullable(),
  currency: z.string().nullable(),
  months: z.int().nullable(),
  summary: z.string().describe('Such as "20% off for 3 months".'),
})

export type Reduction = Pick<Discount, 'percentPpm' | 'amountMicros' | 'currency' | 'months'>

export function toReduction({ percent_off, amount_off, currency, months }: z.output<typeof reductionInput>): Reduction {
  if ((percent_off === undefined) === (amount_off === undefined))
    throw fieldError('percent_off', 'Give either a percentage or an amount.')
  if (amount_off === undefined) {
    if (!percent_off) throw fieldError('percent_off', 'Use more than zero.')
    return { percentPpm: percent_off, amountMicros: null, currency: null, months }
  }
  if (!currency) throw fieldError('currency', 'An amount needs its currency.')
  return { percentPpm: null, amountMicros: readPayable('amount_off', amount_off, currency), currency, months }
}

export function toReductionView(reduction: Reduction): z.output<typeof reductionView> {
  const { percentPpm, amountMicros, currency, months } = reduction
  return {
    percent_off: percentPpm === null ? null : toPercent(percentPpm),
    amount_off: amountMicros === null || currency === null ? null : toDecimal(amountMicros, currency),
    currency,
    months,
    summary: describeReduction(reduction),
  }
}

export function describeReduction({ percentPpm, amountMicros, currency, months }: Reduction): string {
  const size =
    amountMicros === null || currency === null
      ? `${toPercent(percentPpm ?? 0)}% off`
      : `${formatMicros(amountMicros, currency)} off a month`
  return months === null ? size : `${size} for ${months} ${months === 1 ? 'month' : 'months'}`
}
