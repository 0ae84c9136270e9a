import type { Change } from '@/lib/platform/change'
import type { Transaction } from '@/lib/platform/database'
import type { Checkout, Invoice } from '@/lib/platform/generated/client'
import type { Line } from '@/lib/pricing/line'
import { atLeastZero, least } from '@/lib/pricing/money'
import { availableLots, type Holder, loadAvailableRewards, loadLots } from './balances'
import { addEntry, addToLot, editLots } from './lots'
import { afterGivingBack, loadInvoiceMoney, sourcesOfCredit } from './paid'

/** A provider's page on which an invoice was paid before it was issued. */
export type PaidPage = Pick<Checkout, 'amountMicros' | 'createdAt' | 'isGuest'>

/** They pay the total, and no debt brought forward. After a page, only what its price left to them. */
export async function rewardsToSpend(
  { tx, at }: Pick<Change, 'tx' | 'at'>,
  holder: Holder,
  totalMicros: bigint,
  page?: PaidPage,
): Promise<bigint> {
  const mostMicros = totalMicros - (page?.amountMicros ?? 0n)
  if (mostMicros <= 0n || page?.isGuest) return 0n
  return least(mostMicros, await loadAvailableRewards(tx, holder, at, page?.createdAt))
}

/** Takes the invoice's `rewardsMicros` from the lots that expire soonest. */
export async function spendRewards(step: Change, invoice: Invoice, page?: PaidPage): Promise<void> {
  const { tx, at } = step
  const { id: invoiceId, customerId, currency, number, rewardsMicros } = invoice
  if (rewardsMicros <= 0n) return
  let restMicros = rewardsMicros
  for (const lot of availableLots(await loadLots(tx, customerId, currency), at, page?.createdAt)) {
    const amountMicros = least(restMicros, lot.leftMicros)
    if (amountMicros === 0n) break
    restMicros -= amountMicros
    await tx.rewardLot.update({
      where: { invoiceId: lot.invoiceId },
      data: { leftMicros: { decrement: amountMicros } },
    })
    await tx.rewardUse.create({ data: { invoiceId, lotId: lot.invoiceId, amountMicros } })
  }
  const description = `Spent on ${number}`
  await addEntry(step, { customerId, currency, invoiceId, kind: 'spent', amountMicros: -rewardsMicros, description })
}

/** Puts rewards that paid the invoice back into their lots, the last spent first. `why` ends "Back from INV-00001,". */
export async function returnRewards(step: Change, invoice: Invoice, amountMicros: bigint, why: string): Promise<void> {
  const { tx, at } = step
  const { id: invoiceId, customerId, currency, number } = invoice
  if (amountMicros <= 0n) return
  const uses = await tx.rewardUse.findMany({ where: { invoiceId } })
  await editLots(step, customerId, async (lots) => {
    let restMicros = amountMicros
    for (const lot of lots.toReversed()) {
      const micros = least(restMicros, uses.find(({ lotId }) => lotId === lot.invoiceId)?.amountMicros ?? 0n)
      if (micros === 0n) continue
      restMicros -= micros
      addToLot(lot, micros, at)
      const where = { invoiceId_lotId: { invoiceId, lotId: lot.invoiceId } }
      await tx.rewardUse.update({ where, data: { amountMicros: { decrement: micros } } })
    }
    if (restMicros > 0n) throw new Error(`${number} would give back more rewards than paid it`)
  })
  const description = `Back from ${number}, ${why}`
  await addEntry(step, { customerId, currency, invoiceId, kind: 'returned', amountMicros, description })
}

export interface RewardShare {
  invoiceId: string
  amountMicros: bigint
  /** The money paid on it that goes back too. Credited a second time, that would turn its rewards into money. */
  moneyMicros: bigint
}

/**
 * The rewards within what an invoice below zero gives back, which must not reach the balance and be paid out.
 * It undoes the license's invoices in turn: the money of each, and then its rewards.
 */
export async function rewardsWithin(
  db: Transaction,
  { customerId, licenseId }: Pick<Invoice, 'customerId' | 'licenseId'>,
  lines: readonly Line[],
  creditMicros: bigint,
): Promise<RewardShare[]> {
  if (creditMicros <= 0n) return []
  let restMicros = creditMicros
  const keys = lines.filter(({ amountMicros }) => amountMicros < 0n).map(({ key }) => key)
  const charged = afterGivingBack(await loadInvoiceMoney(db, customerId))
  return sourcesOfCredit(charged, { licenseId, keys }).flatMap((invoice) => {
    const undoneMicros = least(restMicros, atLeastZero(invoice.moneyMicros))
    restMicros -= undoneMicros
    const amountMicros = least(restMicros, invoice.rewardsMicros)
    restMicros -= amountMicros
    // What is still due is set off instead.
    const moneyMicros = invoice.rewardsMicros > 0n ? atLeastZero(undoneMicros - invoice.dueMicros) : 0n
    return amountMicros + moneyMicros > 0n ? [{ invoiceId: invoice.id, amountMicros, moneyMicros }] : []
  })
}

export async function returnShares(step: Change, credit: Invoice, shares: readonly RewardShare[]): Promise<void> {
  for (const { invoiceId: id, amountMicros, moneyMicros } of shares) {
    const data = { rewardsReturnedMicros: { increment: amountMicros }, moneyReturnedMicros: { increment: moneyMicros } }
    await returnRewards(
      step,
      await step.tx.invoice.update({ where: { id }, data }),
      amountMicros,
      `by ${credit.number}`,
    )
  }
}
