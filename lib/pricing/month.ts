import { type Charge, feeCharge, overageOf, requestsIn, type Usage, usageCharges } from './charges'
import { discountLines } from './discounts'
import type { Line } from './line'
import { sumOf } from './money'
import { monthAt } from './periods'
import { feeSpansOf, lastMonthOf, type Part, partsOf, type Timeline } from './timeline'

export interface MonthPrice {
  lines: Line[]
  /** Before tax. */
  totalMicros: bigint
  /** What the usage adds to the total, after discounts: the figure that caps and prepaid credit go by. */
  usageMicros: bigint
}

export interface PartUsage {
  part: Part
  usage: Usage[]
}

/**
 * What one month of a license costs. Quotes, the calculator, the dashboard and invoices all call this.
 * `usage` may hold other months' rows too. Fees whose time begins after `asOfMs` are left out.
 */
export function priceMonth(
  timeline: Timeline,
  month: number,
  usage: readonly Usage[],
  asOfMs = Number.POSITIVE_INFINITY,
): MonthPrice {
  return priceWithFees(timeline, month, usage, feeCharges(timeline, month, asOfMs))
}

/** The same, for an invoice, on which a fee that was let go stays as it was. */
export function priceWithFees(timeline: Timeline, month: number, usage: readonly Usage[], fees: Charge[]): MonthPrice {
  const used = usageByPart(timeline, month, usage).flatMap((one) => usageCharges(timeline, one.part, one.usage))
  const withDiscounts = (charges: Charge[]): Line[] => [...charges, ...discountLines(timeline, month, charges)]
  const lines = withDiscounts([...fees, ...used])
  const totalMicros = totalOf(lines)
  return { lines, totalMicros, usageMicros: totalMicros - totalOf(withDiscounts(fees)) }
}

export function totalOf(lines: readonly Pick<Line, 'amountMicros'>[]): bigint {
  return sumOf(lines.map(({ amountMicros }) => amountMicros))
}

export function feeCharges(timeline: Timeline, month: number, asOfMs = Number.POSITIVE_INFINITY): Charge[] {
  return feeSpansOf(timeline, month)
    .filter(({ startMs }) => startMs <= asOfMs)
    .map((span) => feeCharge(timeline, span))
}

/** A gate whose clock runs ahead can admit into a part that never came to be. That usage joins the part before. */
export function monthOfUsage(timeline: Timeline, { partStartMs }: Pick<Usage, 'partStartMs'>): number {
  return Math.min(monthAt(timeline.anchorMs, partStartMs), lastMonthOf(timeline))
}

export function usageByPart(timeline: Timeline, month: number, usage: readonly Usage[]): PartUsage[] {
  const parts = partsOf(timeline, month)
  const inMonth = usage.filter((row) => monthOfUsage(timeline, row) === month)
  const partOf = (row: Usage): Part | undefined =>
    parts.findLast(({ startMs }) => startMs <= row.partStartMs) ?? parts[0]
  return parts.map((part) => ({ part, usage: inMonth.filter((row) => partOf(row) === part) }))
}

export interface QuotaUse {
  requests: number
  /** Null if any part of the month has no quota. */
  includedRequests: number | null
  overageRequests: number
  /** What would roll over. Requests that rolled in are used first, and do not roll over again. */
  unusedRequests: number
}

export function quotaUseOf(timeline: Timeline, month: number, usage: readonly Usage[]): QuotaUse {
  const ownParts = partsOf({ ...timeline, rolledOver: {} }, month)
  const use: QuotaUse = { requests: 0, includedRequests: 0, overageRequests: 0, unusedRequests: 0 }
  for (const [place, { part, usage: rows }] of usageByPart(timeline, month, usage).entries()) {
    const requests = requestsIn(rows)
    const overage = overageOf(part, requests)
    const included = part.quotaShare === null ? null : Math.max(part.quotaShare, requests - overage)
    use.requests += requests
    use.overageRequests += overage
    use.includedRequests = included === null || use.includedRequests === null ? null : use.includedRequests + included
    if (included === null || !part.segment.quota?.roll_over) continue
    use.unusedRequests += Math.min(ownParts[place]?.quotaShare ?? 0, Math.max(0, included - requests))
  }
  return use
}
