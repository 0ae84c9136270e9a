import { z } from 'zod'
import {
  bytesIn,
  type Charge,
  feeCharge,
  ORIGIN_PRICED,
  pricesIn,
  requestsIn,
  type Usage,
  usageCharges,
} from '@/lib/pricing/charges'
import { discountsIn } from '@/lib/pricing/discounts'
import type { Line } from '@/lib/pricing/line'
import { toDecimal } from '@/lib/pricing/money'
import { totalOf, usageByPart } from '@/lib/pricing/month'
import { toPercent } from '@/lib/pricing/percent'
import { feeSpansOf, type Timeline } from '@/lib/pricing/timeline'

// What an invoice's lines were worked out from. It is stored with the invoice, since a license's terms change, and
// published in its statement: docs/evidence-formats.md promises this shape.

export const decimalField = z.string().regex(/^-?\d{1,19}(?:\.\d{1,6})?$/)
export const percentText = z.string().regex(/^\d{1,3}(?:\.\d{1,4})?$/)
const count = z.int().nonnegative()

const priced = { key: z.string(), plan_id: z.string(), unit_price: decimalField }
const metered = { ...priced, periods: z.array(z.string()), billed_before: count }

const chargeTerms = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('base'), ...priced, covered_ms: count, whole_ms: z.int().positive() }),
  z.object({ kind: z.literal('waived'), ...priced }),
  z.object({ kind: z.enum(['included', 'overage']), ...metered, quota: count }),
  z.object({ kind: z.literal('requests'), ...metered, priced_path: z.string() }),
  z.object({ kind: z.literal('summed'), ...metered, priced_path: z.string(), sum_before: decimalField }),
  z.object({ kind: z.literal('bytes'), ...metered }),
])
export type ChargeTerms = z.output<typeof chargeTerms>

const discountTerms = z.object({
  key: z.string(),
  percent: percentText.nullable(),
  amount: decimalField.nullable(),
  plan_ids: z.array(z.string()),
})
export type DiscountTerms = z.output<typeof discountTerms>

export const monthWorkings = z.object({
  month: count,
  charges: z.array(chargeTerms),
  discounts: z.array(discountTerms),
  invoiced_before: z.array(z.object({ key: z.string(), quantity: z.int(), amount: decimalField })),
})
export type MonthWorkings = z.output<typeof monthWorkings>

interface MonthFacts {
  fees: readonly Charge[]
  /** The usage that earlier invoices billed. */
  billed: readonly Usage[]
  /** The usage that this one bills. */
  added: readonly Usage[]
  invoiced: readonly Line[]
}

export function workingsOf(timeline: Timeline, month: number, facts: MonthFacts): MonthWorkings {
  const money = (micros: bigint): string => toDecimal(micros, timeline.currency)
  return {
    month,
    charges: [...facts.fees.map((fee) => feeTerms(timeline, month, fee)), ...usageTerms(timeline, month, facts)],
    discounts: discountsIn(timeline, month).map(({ id, percentPpm, amountMicros, planIds }) => ({
      key: `discount ${id}`,
      percent: percentPpm === null ? null : toPercent(percentPpm),
      amount: percentPpm === null ? money(amountMicros ?? 0n) : null,
      plan_ids: [...planIds],
    })),
    invoiced_before: [...new Set(facts.invoiced.map(({ key }) => key))].map((key) => {
      const lines = facts.invoiced.filter((line) => line.key === key)
      return { key, quantity: lines.reduce((sum, line) => sum + line.quantity, 0), amount: money(totalOf(lines)) }
    }),
  }
}

function feeTerms(timeline: Timeline, month: number, fee: Charge): ChargeTerms {
  const named = { key: fee.key, plan_id: fee.planId }
  const span = feeSpansOf(timeline, month).find((one) => {
    const { key, amountMicros } = feeCharge(timeline, one)
    return key === fee.key && amountMicros === fee.amountMicros
  })
  if (!span) return { kind: 'waived', ...named, unit_price: toDecimal(fee.amountMicros, timeline.currency) }
  return {
    kind: 'base',
    ...named,
    unit_price: span.segment.price.base,
    covered_ms: span.endMs - span.startMs,
    whole_ms: span.whole.endMs - span.whole.startMs,
  }
}

function usageTerms(timeline: Timeline, month: number, { billed, added }: MonthFacts): ChargeTerms[] {
  return usageByPart(timeline, month, [...billed, ...added]).flatMap(({ part, usage }) => {
    const periods = [...new Set(usage.map(({ partStartMs }) => new Date(partStartMs).toISOString()))].sort()
    const before = usage.filter((row) => billed.includes(row))
    return usageCharges(timeline, part, usage).map(({ kind, key, planId, unitMicros }): ChargeTerms => {
      const terms = { key, plan_id: planId, unit_price: toDecimal(unitMicros, timeline.currency), periods }
      if (kind === 'bytes') return { kind, ...terms, billed_before: bytesIn(before) }
      if (kind === 'included' || kind === 'overage')
        return { kind, ...terms, billed_before: requestsIn(before), quota: part.includedRequests ?? 0 }
      if (key.split(' ')[2] === ORIGIN_PRICED) {
        const summed = before.filter((row) => row.pricePath === ORIGIN_PRICED)
        const sum_before = toDecimal(pricesIn(summed), timeline.currency)
        return { kind: 'summed', ...terms, billed_before: requestsIn(summed), priced_path: ORIGIN_PRICED, sum_before }
      }
      // The key is the kind, the part, the price and then the pattern.
      const pattern = key.split(' ').slice(3).join(' ')
      const atPrice = before.filter((row) => row.priceMicros === unitMicros && row.pricePath === pattern)
      return { kind: 'requests', ...terms, billed_before: requestsIn(atPrice), priced_path: pattern }
    })
  })
}
