import { z } from 'zod'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { notifyCustomer } from '@/lib/licensing/notices'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { prose } from '@/lib/platform/fields'
import type { CreditNote } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import {
  amountField,
  atLeastZero,
  formatMicros,
  least,
  readPayable,
  roundToMinorUnit,
  sumOf,
} from '@/lib/pricing/money'
import { loadBooks } from '../books'
import { addToBalance } from '../entries'
import { reviewAfter } from '../loyalty/review'
import { returnRewards } from '../loyalty/spending'
import { CREDIT_NOTE_PREFIX } from '../settings'
import { creditLeftAt } from '../spending'
import { loadInvoice, requireInvoiceAccess } from './invoices'
import { documentNumber } from './issue'
import { invoiceLink } from './mail'
import {
  type CreditNoteView,
  creditableInMoneyOf,
  creditableInRewardsOf,
  creditableOf,
  type InvoiceDetails,
  toCreditNoteView,
} from './schemas'
import { followUp, setDue } from './settlement'

export const creditNoteInput = z.strictObject({
  amount: amountField.optional().describe('Tax included. Left out, all that can be credited.'),
  reason: prose(500).describe('Printed on the credit note.'),
})

/**
 * It comes off what is still due, then goes to the customer's balance, and last gives back the rewards that paid the
 * invoice. To pay money back, refund the payment.
 */
export async function createCreditNote(context: Context, invoiceId: string, input: unknown): Promise<CreditNoteView> {
  requireStaff(context.caller, 'admin')
  const { id, currency } = await requireInvoiceAccess(context, invoiceId, 'admin')
  const { amount, reason } = parseInput(creditNoteInput, input)

  return changeGate(context, async (step) => {
    const invoice = await loadInvoice(step.tx, id)
    const creditableMicros = creditableOf(invoice)
    if (creditableMicros === 0n) throw new WayleaveError('conflict', `Nothing on ${invoice.number} is left to credit.`)
    const totalMicros = amount === undefined ? creditableMicros : readPayable('amount', amount, currency)
    if (totalMicros > creditableMicros)
      throw fieldError('amount', `At most ${formatMicros(creditableMicros, currency)} can be credited.`)
    await refuseSpentTopUp(step, invoice, totalMicros)
    return toCreditNoteView(await issueCreditNote(step, invoice, { totalMicros, reason, isRefund: false }), currency)
  })
}

/** Crediting a top-up takes its credit back, which must still be there. */
export async function refuseSpentTopUp(step: GateChange, invoice: InvoiceDetails, totalMicros: bigint): Promise<void> {
  const creditMicros = await tooLittleCredit(step, invoice, totalMicros)
  if (creditMicros === null) return
  throw fieldError(
    'amount',
    `Only ${formatMicros(creditMicros, invoice.currency)} of the prepaid credit is left, before tax.`,
    'conflict',
  )
}

/** The prepaid credit that is left, if it is less than a note of that size would take back. */
async function tooLittleCredit(
  { tx, at }: GateChange,
  invoice: InvoiceDetails,
  totalMicros: bigint,
): Promise<bigint | null> {
  if (invoice.kind !== 'top_up' || invoice.status === 'open') return null
  const books = await loadBooks(tx, invoice.licenseId, at.getTime())
  const creditMicros = atLeastZero(least(creditLeftAt(books, at.getTime()), books.boughtCreditMicros))
  return totalMicros - taxIn(invoice, totalMicros) > creditMicros ? creditMicros : null
}

/** By the running total, so that an invoice credited in parts gives back exactly its tax. */
function taxIn({ creditNotes, taxMicros, totalMicros, currency }: InvoiceDetails, noteMicros: bigint): bigint {
  const creditedMicros = sumOf(creditNotes.map((note) => note.totalMicros)) + noteMicros
  return (
    roundToMinorUnit(taxMicros * creditedMicros, currency, totalMicros) -
    sumOf(creditNotes.map((note) => note.taxMicros))
  )
}

interface Crediting {
  totalMicros: bigint
  reason: string
  /** The money has gone back to the payer. */
  isRefund: boolean
}

/**
 * Refunding the last of an invoice's money undoes the invoice, so the rewards that paid the rest go back with it.
 * An odd amount that was carried forward is not waited for: no payment on this invoice holds it.
 */
async function rewardsWithRefund(step: GateChange, invoice: InvoiceDetails, refundMicros: bigint): Promise<bigint> {
  const rewardsMicros = creditableInRewardsOf(invoice)
  if (rewardsMicros === 0n || refundMicros < creditableInMoneyOf(invoice) - invoice.carriedMicros) return 0n
  return (await tooLittleCredit(step, invoice, refundMicros + rewardsMicros)) === null ? rewardsMicros : 0n
}

export async function issueCreditNote(
  step: GateChange,
  invoice: InvoiceDetails,
  crediting: Crediting,
): Promise<CreditNote> {
  const { reason, isRefund } = crediting
  const { tx, at } = step
  const { id: invoiceId, currency, customerId } = invoice
  const moneyMicros = least(crediting.totalMicros, creditableInMoneyOf(invoice))
  const toRewardsMicros = isRefund
    ? await rewardsWithRefund(step, invoice, moneyMicros)
    : crediting.totalMicros - moneyMicros
  const totalMicros = moneyMicros + toRewardsMicros
  const offDueMicros = isRefund ? 0n : least(moneyMicros, invoice.dueMicros)
  const toBalanceMicros = isRefund ? 0n : moneyMicros - offDueMicros
  const taxMicros = taxIn(invoice, totalMicros)
  const { creditNotesIssued: sequence } = await tx.billingSettings.update({
    where: { id: 1 },
    data: { creditNotesIssued: { increment: 1 } },
  })
  const number = documentNumber(CREDIT_NOTE_PREFIX, sequence)
  const note = await tx.creditNote.create({
    data: {
      id: newId('cn'),
      sequence,
      number,
      invoiceId,
      issuedAt: at,
      reason,
      subtotalMicros: totalMicros - taxMicros,
      taxMicros,
      totalMicros,
      toBalanceMicros,
      toRewardsMicros,
      refundedMicros: isRefund ? moneyMicros : 0n,
    },
  })
  await addToBalance(step, invoice, { amountMicros: toBalanceMicros, description: `Credit note ${number}`, invoiceId })
  await returnRewards(step, invoice, toRewardsMicros, `by ${number}`)
  if (offDueMicros > 0n) await setDue(step, invoice, invoice.dueMicros - offDueMicros)
  else {
    await followUp(step, invoice)
    await reviewAfter(step, invoice)
  }

  const money = (micros: bigint): string => formatMicros(micros, currency)
  const summary = `Credit note ${number} takes ${money(totalMicros)} off invoice ${invoice.number}.`
  await step.audit({ action: 'credit_note.issued', subjectId: invoiceId, customerId, summary, details: { reason } })
  await notifyCustomer(step, customerId, {
    subject: `${isRefund ? 'Refund and credit' : 'Credit'} note ${number} for ${money(totalMicros)}`,
    attachment: `credit_note:${note.id}`,
    paragraphs: [
      summary,
      isRefund ? 'The money has been sent back the way it came.' : null,
      toBalanceMicros > 0n ? `${money(toBalanceMicros)} is in your balance, and comes off your next invoice.` : null,
      toRewardsMicros > 0n ? `${money(toRewardsMicros)} was paid with rewards, and is back in your rewards.` : null,
      `The reason given:\n${reason}`,
      invoiceLink(step.config.portalUrl, invoiceId),
    ],
  })
  return note
}
