import { DAY_MS } from '@/lib/platform/clock'
import { sumOf, toDecimal } from '@/lib/pricing/money'
import { addMonths } from '@/lib/pricing/periods'
import type { Paid } from './paid'
import { tierFor } from './programme'
import { type Amounts, type Programme, TIER_GRACE_DAYS, type Tier, VOLUME_MONTHS } from './schemas'

const GRACE_MS = TIER_GRACE_DAYS * DAY_MS

function ageOutMsOf({ paidAt }: Paid): number {
  return addMonths(paidAt.getTime(), VOLUME_MONTHS)
}

/** Of the payments that have not aged out by `atMs`. */
export function volumeAt(paid: readonly Paid[], atMs: number): Amounts {
  const counted = paid.filter((one) => one.paidMicros > 0n && ageOutMsOf(one) > atMs)
  return Object.fromEntries(
    [...new Set(counted.map(({ currency }) => currency))].map((currency) => [
      currency,
      toDecimal(sumOf(counted.filter((one) => one.currency === currency).map((one) => one.paidMicros)), currency),
    ]),
  )
}

/**
 * A renewal is paid just after the payment of a year before has aged out. So that the customer does not fall in between,
 * that payment still holds a tier for some days, though it wins none.
 */
export function tierAt(programme: Programme, paid: readonly Paid[], heldLevel: number, atMs: number): Tier | null {
  const levelAt = (ms: number): number => tierFor(programme, volumeAt(paid, ms))?.level ?? 0
  const level = Math.max(levelAt(atMs), Math.min(heldLevel, levelAt(atMs - GRACE_MS)))
  return programme.tiers[level - 1] ?? null
}

/** When the volume or the tier can change by themselves. */
export function ageingTimesMs(paid: readonly Paid[]): number[] {
  return paid
    .filter(({ paidMicros }) => paidMicros > 0n)
    .flatMap((one) => [ageOutMsOf(one), ageOutMsOf(one) + GRACE_MS])
}
