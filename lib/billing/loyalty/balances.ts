import { DAY_MS } from '@/lib/platform/clock'
import type { Transaction } from '@/lib/platform/database'
import type { Prisma, RewardLot } from '@/lib/platform/generated/client'
import { sumOf, toDecimal } from '@/lib/pricing/money'
import { EXPIRING_DAYS, type RewardBalance } from './schemas'

export const EXPIRING_MS = EXPIRING_DAYS * DAY_MS

export type Holder = Pick<RewardLot, 'customerId' | 'currency'>

export const SPENDING_ORDER: Prisma.RewardLotOrderByWithRelationInput[] = [{ expiresAt: 'asc' }, { invoiceId: 'asc' }]

export function loadLots(db: Transaction, customerId: string, currency?: string): Promise<RewardLot[]> {
  return db.rewardLot.findMany({
    where: { customerId, currency },
    orderBy: SPENDING_ORDER,
  })
}

export function leftIn(lots: readonly RewardLot[]): bigint {
  return sumOf(lots.map(({ leftMicros }) => leftMicros))
}

/** `unexpiredAt` is earlier than `at` for a payer who was shown a price then. */
export function availableLots(lots: readonly RewardLot[], at: Date, unexpiredAt = at): RewardLot[] {
  return lots.filter((lot) => lot.leftMicros > 0n && lot.availableAt <= at && lot.expiresAt > unexpiredAt)
}

/** What the next invoice could take. */
export async function loadAvailableRewards(
  db: Transaction,
  { customerId, currency }: Holder,
  at: Date,
  unexpiredAt = at,
): Promise<bigint> {
  return leftIn(availableLots(await loadLots(db, customerId, currency), at, unexpiredAt))
}

/** One for each currency, from lots in spending order. */
export function balancesOf(allLots: readonly RewardLot[], at: Date): RewardBalance[] {
  return [...new Set(allLots.map(({ currency }) => currency))].sort().map((currency) => {
    const lots = allLots.filter((lot) => lot.currency === currency)
    const available = availableLots(lots, at)
    const pending = lots.filter((lot) => lot.leftMicros > 0n && lot.availableAt > at)
    const expiring = available.filter(({ expiresAt }) => expiresAt.getTime() <= at.getTime() + EXPIRING_MS)
    return {
      currency,
      pending: toDecimal(leftIn(pending), currency),
      available: toDecimal(leftIn(available), currency),
      expiring: toDecimal(leftIn(expiring), currency),
      shortfall: toDecimal(-leftIn(lots.filter(({ leftMicros }) => leftMicros < 0n)), currency),
      next_available_at: pending.map(({ availableAt }) => availableAt.toISOString()).sort()[0] ?? null,
      next_expiry_at: available[0]?.expiresAt.toISOString() ?? null,
    }
  })
}
