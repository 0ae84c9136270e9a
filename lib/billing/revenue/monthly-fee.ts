import { discountLines, discountsIn } from '@/lib/pricing/discounts'
import { roundToMinorUnit, toMicros } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import { monthAt } from '@/lib/pricing/periods'
import { feeSpansOf, segmentAt, type Timeline } from '@/lib/pricing/timeline'

export function isRunningAt({ anchorMs, endMs }: Timeline, atMs: number): boolean {
  return anchorMs <= atMs && (endMs === null || atMs < endMs)
}

/** The license's recurring revenue at that moment: its whole base fee after discounts, or a twelfth of a yearly one. */
export function monthlyFeeAt(timeline: Timeline, atMs: number): bigint {
  if (!isRunningAt(timeline, atMs)) return 0n
  const { price, planId, planVersionId } = segmentAt(timeline, atMs)
  const feeMicros = roundToMinorUnit(toMicros(price.base), timeline.currency)
  if (feeMicros === 0n) return 0n
  const fee = { key: 'base', kind: 'base', description: '', detail: '', period: null, quantity: 1 } as const
  const discounts =
    timeline.discounts.length === 0
      ? []
      : discountLines(timeline, billedMonthAt(timeline, atMs), [
          { ...fee, planId, planVersionId, unitMicros: feeMicros, amountMicros: feeMicros },
        ])
  return roundToMinorUnit(feeMicros + totalOf(discounts), timeline.currency, price.interval === 'year' ? 12n : 1n)
}

/** `monthlyFeeAt` for a whole report. Most licenses share a few fees and discounts, so each mix is priced once. */
export function newFeeReader(): typeof monthlyFeeAt {
  const fees = new Map<string, bigint>()
  return (timeline, atMs) => {
    if (!isRunningAt(timeline, atMs)) return 0n
    const { price, planId } = segmentAt(timeline, atMs)
    const discounts = timeline.discounts.length === 0 ? [] : discountsIn(timeline, billedMonthAt(timeline, atMs))
    let mix = `${timeline.currency} ${price.base} ${price.interval}`
    for (const { percentPpm, amountMicros, planIds } of discounts) {
      mix += ` ${percentPpm} ${amountMicros} ${planIds.length === 0 || planIds.includes(planId)}`
    }
    const feeMicros = fees.get(mix) ?? monthlyFeeAt(timeline, atMs)
    fees.set(mix, feeMicros)
    return feeMicros
  }
}

/** A yearly fee gets the discounts of the month in which it was billed, and keeps them for the year. */
function billedMonthAt(timeline: Timeline, atMs: number): number {
  let month = monthAt(timeline.anchorMs, atMs)
  if (segmentAt(timeline, atMs).price.interval === 'month') return month
  while (month > 0 && !feeSpansOf(timeline, month).some(({ startMs }) => startMs <= atMs)) month -= 1
  return month
}
