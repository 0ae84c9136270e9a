import { z } from 'zod'
import { timeView } from '@/lib/platform/fields'
import { isLoyaltyLine, LINE_KINDS, type Line } from '@/lib/pricing/line'
import { toDecimal } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import { percentOf, toPercent } from '@/lib/pricing/percent'

export const lineView = z
  .object({
    kind: z.enum(LINE_KINDS),
    description: z.string(),
    detail: z.string().describe('The arithmetic, in words.'),
    period_start: timeView.nullable(),
    period_end: timeView.nullable(),
    quantity: z.int().describe('Requests, bytes or started thousands, by kind; otherwise 1.'),
    unit_price: z.string().describe('For bytes, the price of a GB.'),
    amount: z.string(),
    is_loyalty: z.boolean().describe("It is the discount of the customer's tier in the loyalty programme."),
  })
  .meta({ id: 'Line' })
export type LineView = z.output<typeof lineView>

/** Lines and their sums, as quotes, estimates and invoices all have them. */
export const billView = z.object({
  currency: z.string(),
  lines: z.array(lineView),
  subtotal: z.string(),
  tax_name: z.string(),
  tax_rate: z.string(),
  tax: z.string(),
  total: z.string(),
})
export type BillView = z.output<typeof billView>

export interface Tax {
  taxName: string
  taxRatePpm: number
}

export interface Totals {
  subtotalMicros: bigint
  taxMicros: bigint
  totalMicros: bigint
}

/** Tax is worked out once, on the subtotal. */
export function totalsOf(lines: readonly Line[], currency: string, { taxRatePpm }: Tax): Totals {
  const subtotalMicros = totalOf(lines)
  const taxMicros = percentOf(subtotalMicros, taxRatePpm, currency)
  return { subtotalMicros, taxMicros, totalMicros: subtotalMicros + taxMicros }
}

export function toLineView(
  { key, kind, description, detail, period, quantity, unitMicros, amountMicros }: Line,
  currency: string,
): LineView {
  return {
    kind,
    description,
    detail,
    period_start: period && new Date(period.startMs).toISOString(),
    period_end: period && new Date(period.endMs).toISOString(),
    quantity,
    unit_price: toDecimal(unitMicros, currency),
    amount: toDecimal(amountMicros, currency),
    is_loyalty: isLoyaltyLine({ key }),
  }
}

export function toBillView(lines: readonly Line[], currency: string, tax: Tax): BillView {
  const { subtotalMicros, taxMicros, totalMicros } = totalsOf(lines, currency, tax)
  return {
    currency,
    lines: lines.map((line) => toLineView(line, currency)),
    subtotal: toDecimal(subtotalMicros, currency),
    tax_name: tax.taxName,
    tax_rate: toPercent(tax.taxRatePpm),
    tax: toDecimal(taxMicros, currency),
    total: toDecimal(totalMicros, currency),
  }
}
