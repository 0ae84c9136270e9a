import { isDeepStrictEqual } from 'node:util'
import type { Change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import type { RewardEntry, RewardLot } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { least } from '@/lib/pricing/money'
import { EXPIRING_MS, loadLots } from './balances'

export async function addEntry({ tx, at }: Change, entry: Omit<RewardEntry, 'id' | 'createdAt'>): Promise<void> {
  if (entry.amountMicros !== 0n) await tx.rewardEntry.create({ data: { id: newId('rwd'), createdAt: at, ...entry } })
}

/**
 * Lets `edit` change the customer's lots in place, and stores them. What has expired goes before, and any shortfall is
 * made up after, so a customer never has both a shortfall and rewards to spend.
 */
export async function editLots(
  step: Change,
  customerId: string,
  edit: (lots: RewardLot[]) => Promise<void>,
): Promise<RewardLot[]> {
  const stored = await loadLots(step.tx, customerId)
  const lots = stored.map((lot) => ({ ...lot }))
  await expire(step, customerId, lots)
  await edit(lots)
  makeUpShortfalls(lots)
  for (const [place, lot] of lots.entries()) {
    if (!isDeepStrictEqual(lot, stored[place]))
      await step.tx.rewardLot.update({ where: { invoiceId: lot.invoiceId }, data: lot })
  }
  return lots
}

/** Rewards that come back to a lot can be used for a while, however old it is. */
export function addToLot(lot: RewardLot, micros: bigint, at: Date): void {
  lot.leftMicros += micros
  if (lot.expiresAt.getTime() >= at.getTime() + EXPIRING_MS) return
  lot.expiresAt = new Date(at.getTime() + EXPIRING_MS)
  lot.isWarned = false
}

async function expire(step: Change, customerId: string, lots: RewardLot[]): Promise<void> {
  const { tx, at } = step
  const ended = lots.filter((lot) => lot.leftMicros > 0n && lot.expiresAt <= at)
  if (ended.length === 0) return
  // The price on a payment page that is still open has counted on them.
  const { _min: oldestPage } = await tx.checkout.aggregate({
    where: {
      customerId,
      status: 'open',
      purpose: { in: ['license', 'top_up'] },
      createdAt: { gt: new Date(at.getTime() - DAY_MS) },
    },
    _min: { createdAt: true },
  })
  for (const lot of ended.filter(({ expiresAt }) => expiresAt <= (oldestPage.createdAt ?? at))) {
    await expireLot(step, lot)
  }
}

export async function expireLot(step: Change, lot: RewardLot): Promise<void> {
  const { customerId, currency, invoiceId, leftMicros } = lot
  const { number } = await step.tx.invoice.findUniqueOrThrow({ where: { id: invoiceId }, select: { number: true } })
  lot.expiredMicros += leftMicros
  lot.leftMicros = 0n
  const description = `Expired, from ${number}`
  await addEntry(step, { customerId, currency, invoiceId, kind: 'expired', amountMicros: -leftMicros, description })
}

function makeUpShortfalls(lots: RewardLot[]): void {
  for (const short of lots.filter(({ leftMicros }) => leftMicros < 0n)) {
    for (const lot of lots.filter(({ currency, leftMicros }) => currency === short.currency && leftMicros > 0n)) {
      const micros = least(-short.leftMicros, lot.leftMicros)
      lot.leftMicros -= micros
      short.leftMicros += micros
    }
  }
}
