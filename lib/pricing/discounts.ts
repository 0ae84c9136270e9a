import type { Charge } from './charges'
import { isLoyaltyDiscount, type Line } from './line'
import { formatMicros, least, roundToMinorUnit, sumOf } from './money'
import { percentOf, toPercent, WHOLE_PPM } from './percent'
import type { Discount, Part, Timeline } from './timeline'

/** Percentages first: a fixed amount then comes off whole. Each line is rounded, so a quote and its invoice need one order. */
function turnOf(discount: Discount): number {
  if (discount.percentPpm === null) return 2
  return isLoyaltyDiscount(discount) ? 1 : 0
}

export function discountsIn({ discounts }: Timeline, month: number): Discount[] {
  return discounts
    .filter(({ firstMonth, endMonth }) => firstMonth <= month && month < endMonth)
    .toSorted((one, other) => turnOf(one) - turnOf(other))
}

function covers({ planIds }: Discount, planId: string): boolean {
  return planIds.length === 0 || planIds.includes(planId)
}

/** Each discount works on what the ones before it left, and together they never go below zero. */
export function discountLines(timeline: Timeline, month: number, charges: readonly Charge[]): Line[] {
  const { currency } = timeline
  const left = charges.map(({ planId, planVersionId, amountMicros }) => ({
    planId,
    planVersionId,
    micros: amountMicros,
  }))

  return discountsIn(timeline, month).flatMap((discount): Line[] => {
    const covered = left.filter(({ planId, micros }) => micros > 0n && covers(discount, planId))
    const coveredMicros = sumOf(covered.map(({ micros }) => micros))
    const { percentPpm, amountMicros } = discount
    const wantedMicros = percentPpm === null ? (amountMicros ?? 0n) : percentOf(coveredMicros, percentPpm, currency)
    const offMicros = least(roundToMinorUnit(wantedMicros, currency), coveredMicros)
    const [first] = covered
    if (!first || offMicros === 0n) return []

    let [restMicros, restCoveredMicros] = [offMicros, coveredMicros]
    for (const charge of covered) {
      const shareMicros = roundToMinorUnit(restMicros * charge.micros, currency, restCoveredMicros)
      restMicros -= shareMicros
      restCoveredMicros -= charge.micros
      charge.micros -= shareMicros
    }
    const detail =
      percentPpm === null
        ? `Up to ${formatMicros(wantedMicros, currency)} a month`
        : `${toPercent(percentPpm)}% of ${formatMicros(coveredMicros, currency)}`
    return [
      {
        key: `discount ${discount.id}`,
        kind: 'discount',
        planVersionId: first.planVersionId,
        description: `Discount: ${discount.name}`,
        detail,
        period: null,
        quantity: 1,
        unitMicros: -offMicros,
        amountMicros: -offMicros,
      },
    ]
  })
}

/** What the discounts make of a part's usage: it costs `share` of its price, less `spareMicros`, and never below zero. */
export interface UsageRelief {
  share: number
  /** What the month's base fees left of its fixed discounts. */
  spareMicros: bigint
}

export function usageRelief(timeline: Timeline, { month, segment }: Part, fees: readonly Charge[]): UsageRelief {
  const discounts = discountsIn(timeline, month).filter((discount) => covers(discount, segment.planId))
  const onFees = discountLines(timeline, month, fees)
  const spares = discounts.map(({ id, amountMicros }) =>
    amountMicros === null
      ? 0n
      : amountMicros + (onFees.find(({ key }) => key === `discount ${id}`)?.amountMicros ?? 0n),
  )
  return {
    share: discounts.reduce((share, { percentPpm }) => share * (1 - (percentPpm ?? 0) / WHOLE_PPM), 1),
    spareMicros: sumOf(spares),
  }
}
