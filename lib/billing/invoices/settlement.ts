import type { GateChange } from '@/lib/licensing/gate-change'
import { moveLicense } from '@/lib/licensing/license-moves'
import { loadLicense } from '@/lib/licensing/licenses'
import type { Invoice } from '@/lib/platform/generated/client'
import { least } from '@/lib/pricing/money'
import { addToBalance, addToCredit, loadBalance } from '../entries'
import { reviewAfter } from '../loyalty/review'
import { collectableFrom } from '../providers/choose'
import { demandTopic } from './mail'

/**
 * The one way in which what is due on an invoice changes. What the customer's provider cannot take, or `carryMicros`,
 * is left for the next invoice. Access, prepaid credit, a pending license and rewards all follow in the same change.
 */
export async function setDue(
  step: GateChange,
  invoice: Invoice,
  owedMicros: bigint,
  carryMicros?: bigint,
): Promise<Invoice> {
  const { tx, at } = step
  const { id, number, currency } = invoice
  const customer = await tx.customer.findUniqueOrThrow({ where: { id: invoice.customerId } })
  const carriedMicros = carryMicros ?? owedMicros - (await collectableFrom(step, customer, owedMicros, currency))
  const dueMicros = owedMicros - carriedMicros
  await addToBalance(step, invoice, {
    amountMicros: -carriedMicros,
    description: `Carried forward from ${number}`,
    invoiceId: id,
  })

  const updated = await tx.invoice.update({
    where: { id },
    data: {
      dueMicros,
      carriedMicros: { increment: carriedMicros },
      status: dueMicros > 0n ? 'open' : carriedMicros > 0n ? 'carried' : 'paid',
      settledAt: dueMicros > 0n ? null : (invoice.settledAt ?? at),
    },
  })
  await followUp(step, updated)
  // An invoice below zero has yet to be set off, and a new one that is open has changed nothing.
  if (invoice.totalMicros > 0n && (dueMicros === 0n || dueMicros !== invoice.dueMicros))
    await reviewAfter(step, updated, { isJustSettled: dueMicros === 0n && !invoice.settledAt })
  return updated
}

/** An invoice below zero gives back fees that may not have been paid yet. So it first pays what its license has open. */
export async function setOff(step: GateChange, credit: Invoice): Promise<void> {
  const { tx } = step
  let leftMicros = least(credit.rewardsMicros - credit.totalMicros, await loadBalance(tx, credit))
  const where = { licenseId: credit.licenseId, status: 'open', blocksAt: { not: null } } as const
  for (const { id, number, dueMicros } of await tx.invoice.findMany({ where, orderBy: { sequence: 'asc' } })) {
    const micros = least(leftMicros, dueMicros)
    if (micros <= 0n) return
    leftMicros -= micros
    await addToBalance(step, credit, { amountMicros: -micros, description: `Set off against ${number}`, invoiceId: id })
    const invoice = await tx.invoice.update({ where: { id }, data: { setOffMicros: { increment: micros } } })
    await setDue(step, invoice, dueMicros - micros)
  }
}

/** Brings everything that depends on the invoice's status in line with it. */
export async function followUp(step: GateChange, invoice: Invoice): Promise<void> {
  const { tx, at } = step
  const { id: invoiceId, licenseId, status } = invoice
  await refreshUnpaidFrom(step, licenseId)
  // What is under way at the provider may now be for the wrong amount.
  await tx.charge.updateMany({ where: { invoiceId, status: 'open' }, data: { syncAt: at } })
  await tx.checkout.updateMany({
    where: { invoiceId, status: 'open', amountMicros: { not: invoice.dueMicros } },
    data: { expiresAt: at, syncAt: at },
  })
  if (status !== 'open') await tx.outboxMessage.deleteMany({ where: { topic: demandTopic(invoiceId), sentAt: null } })

  const isSettled = status === 'paid' || status === 'carried'
  if (invoice.kind === 'top_up') await matchCredit(step, invoice, isSettled)
  if (invoice.kind === 'first' && isSettled) {
    const license = await loadLicense(tx, licenseId)
    if (license.status === 'pending') await moveLicense(step, license, 'started')
  }
}

export async function refreshUnpaidFrom(step: GateChange, licenseId: string): Promise<void> {
  const { _min } = await step.tx.invoice.aggregate({ where: { licenseId, status: 'open' }, _min: { blocksAt: true } })
  await step.tx.license.update({ where: { id: licenseId }, data: { unpaidFrom: _min.blocksAt } })
  step.touchLicense(licenseId)
}

/** A top-up is worth what was bought, less what has been credited, for as long as it is paid for. */
async function matchCredit(step: GateChange, invoice: Invoice, isSettled: boolean): Promise<void> {
  const where = { invoiceId: invoice.id }
  const notes = await step.tx.creditNote.aggregate({ where, _sum: { subtotalMicros: true } })
  const given = await step.tx.creditEntry.aggregate({ where, _sum: { amountMicros: true } })
  const worthMicros = isSettled ? invoice.subtotalMicros - (notes._sum.subtotalMicros ?? 0n) : 0n
  const amountMicros = worthMicros - (given._sum.amountMicros ?? 0n)
  const description = `${amountMicros > 0n ? 'Top-up' : 'Top-up taken back'}, ${invoice.number}`
  await addToCredit(step, invoice.licenseId, { amountMicros, description, invoiceId: invoice.id })
}
