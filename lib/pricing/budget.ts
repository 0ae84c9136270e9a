import { usageRelief } from './discounts'
import { toMicros } from './money'
import { feeCharges } from './month'
import { type Part, partsOf, type Timeline } from './timeline'

/** What a license may spend on usage. Both are after discounts and before tax. */
export interface SpendingLimits {
  /** In each month. */
  capMicros: bigint | null
  /** On everything that has not been invoiced, while the terms are prepaid. */
  creditMicros: bigint
  closedMonths: number
}

/** One part's prices as plain numbers, for the script that admits requests. */
export interface Meter {
  part: Part
  overageMicros: number
  perGbMicros: number
  /** What is left of each price after percentage discounts. */
  share: number
  /** What the month's fees left of its fixed discounts. */
  spareMicros: number
}

export interface Budget {
  meter: Meter
  /** The parts before it that the limits also cover. */
  earlier: Meter[]
  /** Each with the month's unused fixed discounts added. Null for no such limit. */
  capMicros: number | null
  creditMicros: number | null
}

/** The script counts in doubles, which hold whole millionths up to nine times this. */
export const MAX_LIMIT_MICROS = 10n ** 15n

/** Null if nothing limits what the part may cost. */
export function budgetOf(timeline: Timeline, part: Part, limits: SpendingLimits): Budget | null {
  const isPrepaid = part.segment.price.prepaid
  if (limits.capMicros === null && !isPrepaid) return null

  const firstMonth = isPrepaid ? Math.min(limits.closedMonths, part.month) : part.month
  const months = Array.from({ length: part.month - firstMonth + 1 }, (_, place) => firstMonth + place)
  const earlier = months.flatMap((month) => partsOf(timeline, month)).filter(({ startMs }) => startMs < part.startMs)
  const meter = meterOf(timeline, part)
  return {
    meter,
    earlier: earlier.map((one) => meterOf(timeline, one)),
    capMicros: limits.capMicros === null ? null : Number(limits.capMicros) + meter.spareMicros,
    creditMicros: isPrepaid ? Number(limits.creditMicros) + meter.spareMicros : null,
  }
}

function meterOf(timeline: Timeline, part: Part): Meter {
  const { overage_per_1000, per_gb } = part.segment.price
  const { share, spareMicros } = usageRelief(timeline, part, feeCharges(timeline, part.month))
  return {
    part,
    overageMicros: Number(toMicros(overage_per_1000)),
    perGbMicros: Number(toMicros(per_gb)),
    share,
    spareMicros: Number(spareMicros),
  }
}
