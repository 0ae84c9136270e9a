import { setLoyaltyDiscount } from '@/lib/licensing/discounts/loyalty'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { type Customer, type Invoice, Prisma, type RewardLot } from '@/lib/platform/generated/client'
import { percentField } from '@/lib/pricing/percent'
import { forEachDue } from '../each-due'
import { availableLots, EXPIRING_MS, loadLots } from './balances'
import { markForReview } from './due'
import { followPaid, openLot } from './earning'
import { editLots, expireLot } from './lots'
import { type TierMove, tellOfExpiry, tellOfTier } from './notices'
import { loadPaid } from './paid'
import { loadProgrammeSettings } from './programme'
import type { Tier } from './schemas'
import { ageingTimesMs, tierAt, volumeAt } from './volume'

/** Few, since a change of the programme makes every customer due, and invoices must not wait for them all. */
const REVIEWS_A_PASS = 25
const RETRY_MS = 5 * MINUTE_MS

/** After more or less has come to be paid on an invoice. One that has just been settled earns rewards. */
export async function reviewAfter(step: GateChange, invoice: Invoice, { isJustSettled = false } = {}): Promise<void> {
  if (await markForReview(step, invoice.customerId))
    await reviewAccount(step, invoice.customerId, isJustSettled ? invoice : null)
}

export async function reviewDueAccounts(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  const where = { reviewAt: { lte: new Date(now()) } }
  const page = { select: { id: true }, orderBy: { reviewAt: 'asc' }, take: REVIEWS_A_PASS } as const
  const work = (id: string): Promise<void> =>
    changeGate(context, async (step) => {
      if ((await step.tx.loyaltyAccount.count({ where: { id, reviewAt: { lte: step.at } } })) === 0) return
      await warnOfExpiry(step, id)
      await reviewAccount(step, id, null)
    })
  const postpone = (id: string): Promise<unknown> =>
    db.loyaltyAccount.update({ where: { id }, data: { reviewAt: new Date(now() + RETRY_MS) } })
  const ids = await db.loyaltyAccount.findMany({ where, ...page })
  await forEachDue(context, { what: 'review a loyalty account', ids, work, postpone }, stopping)
}

/** Brings the tier, its discount and the rewards in line with the books. A second run changes nothing. */
async function reviewAccount(step: GateChange, id: string, settled: Invoice | null): Promise<void> {
  const { tx, at } = step
  const nowMs = at.getTime()
  const { customer, ...account } = await tx.loyaltyAccount.findUniqueOrThrow({
    where: { id },
    include: { customer: true },
  })
  const programme = await loadProgrammeSettings(tx)
  const paid = await loadPaid(tx, id)
  const counted = programme.enabled && !customer.erasedAt ? paid : []
  const tier = tierAt(programme, counted, account.level ?? 0, nowMs)
  await moveToTier(step, customer, { programme, from: account.tier as Tier | null, to: tier })

  if (settled && tier) await openLot(step, settled, programme, tier)
  const paidById = new Map(paid.map((one) => [one.id, one]))
  const lots = await editLots(step, id, async (lots) => {
    for (const lot of lots) {
      await followPaid(step, lot, paidById.get(lot.invoiceId), programme)
      if (customer.erasedAt && lot.leftMicros > 0n) await expireLot(step, lot)
    }
  })

  const timesMs = [...ageingTimesMs(counted).filter((ms) => ms > nowMs), ...lots.flatMap((lot) => nextMsOf(lot, nowMs))]
  await tx.loyaltyAccount.update({
    where: { id },
    data: {
      level: tier?.level ?? null,
      tier: tier ?? Prisma.DbNull,
      volume: volumeAt(counted, nowMs),
      reviewAt: timesMs.length > 0 ? new Date(timesMs.reduce((first, ms) => Math.min(first, ms))) : null,
    },
  })
}

function nextMsOf({ leftMicros, availableAt, expiresAt, isWarned }: RewardLot, nowMs: number): number[] {
  if (leftMicros <= 0n) return []
  // An open payment page holds it past its time.
  if (expiresAt.getTime() <= nowMs) return [nowMs + RETRY_MS]
  return [isWarned ? expiresAt.getTime() : Math.max(availableAt.getTime(), expiresAt.getTime() - EXPIRING_MS)]
}

async function moveToTier(step: GateChange, customer: Customer, move: TierMove): Promise<void> {
  const { programme, from, to } = move
  const percentPpm = to ? percentField.parse(to.discount_percent) : 0
  const discount = to && percentPpm > 0 ? { name: `${programme.name}, ${to.name}`, percentPpm } : null
  if (from || to) await setLoyaltyDiscount(step, customer.id, discount)

  const terms = ['name', 'discount_percent', 'reward_percent'] as const
  if (terms.every((term) => from?.[term] === to?.[term])) return
  await step.audit({
    action: 'loyalty.tier_changed',
    subjectId: customer.id,
    customerId: customer.id,
    summary: `${customer.name} is now in ${to ? `the tier ${to.name}` : 'no tier'}.`,
    details: { from, to },
  })
  await tellOfTier(step, customer.id, move)
}

/** Only the worker warns: within a change, rewards that have just come back may be spent again at once. */
async function warnOfExpiry(step: GateChange, customerId: string): Promise<void> {
  const { tx, at } = step
  const lots = availableLots(await loadLots(tx, customerId), at).filter(
    ({ isWarned, expiresAt }) => !isWarned && expiresAt.getTime() <= at.getTime() + EXPIRING_MS,
  )
  if (lots.length === 0) return
  const where = { invoiceId: { in: lots.map(({ invoiceId }) => invoiceId) } }
  await tx.rewardLot.updateMany({ where, data: { isWarned: true } })
  await tellOfExpiry(step, customerId, lots)
}
