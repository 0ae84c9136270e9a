import { z } from 'zod'
import { ownedRecord, visibleCustomers } from '@/lib/licensing/access'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { notifyStaff } from '@/lib/licensing/notices'
import { requireStaff, type StaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { lookupKey, optionalLine, timeField } from '@/lib/platform/fields'
import type { Payment, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { amountField, formatMicros, least, readPayable } from '@/lib/pricing/money'
import { addToBalance } from '../entries'
import { requireInvoiceAccess } from '../invoices/invoices'
import { mailReceipt } from '../invoices/mail'
import { setDue } from '../invoices/settlement'
import { providerLabel } from '../providers/labels'
import { bankTransfer } from '../providers/transfer'
import { IN_DOUBT, PAYMENT_PARTS, type PaymentRow, type PaymentView, paymentQuery, paymentViewFor } from './schemas'

export const transferInput = z.strictObject({
  amount: amountField
    .optional()
    .describe("Left out, all that is due. Anything over that goes to the customer's balance."),
  reference: optionalLine(200).default('').describe("The bank's. Each can be recorded once on an invoice."),
  paid_at: timeField.optional(),
})

export type Received = Omit<Payment, 'id' | 'surplusMicros' | 'paidAt' | 'reversedAt' | 'reversalReason'> & {
  paidAt?: Date
}

export function loadPayment(db: Transaction, id: string): Promise<PaymentRow> {
  return db.payment.findUniqueOrThrow({ where: { id }, include: PAYMENT_PARTS })
}

export async function requirePaymentAccess(
  { db, caller }: Context,
  paymentId: string,
  staffAtLeast: StaffRole,
): Promise<PaymentRow> {
  const payment = await db.payment.findUnique({ where: { id: lookupKey(paymentId) }, include: PAYMENT_PARTS })
  return ownedRecord(caller, payment, ({ customerId }) => customerId, { staffAtLeast, noun: 'payment' })
}

/** Money is never turned away: what is not owed goes to the customer's balance. A provider's payment counts once. */
export async function recordPayment(step: GateChange, received: Received): Promise<Payment> {
  const { tx, at } = step
  const { provider, externalId, invoiceId, customerId, amountMicros, currency } = received
  const known =
    externalId && (await tx.payment.findUnique({ where: { provider_externalId: { provider, externalId } } }))
  if (known) return known

  const invoice = invoiceId ? await tx.invoice.findUniqueOrThrow({ where: { id: invoiceId } }) : null
  const appliedMicros = least(amountMicros, invoice?.dueMicros ?? 0n)
  const surplusMicros = amountMicros - appliedMicros
  const payment = await tx.payment.create({
    data: { id: newId('pay'), ...received, paidAt: received.paidAt ?? at, surplusMicros },
  })
  const purpose = invoice ? ` for ${invoice.number}` : ''
  await addToBalance(step, payment, { amountMicros: surplusMicros, description: `Overpayment${purpose}`, invoiceId })

  const { name } = await tx.customer.findUniqueOrThrow({ where: { id: customerId } })
  const summary = `${name} paid ${formatMicros(amountMicros, currency)}${purpose} by ${providerLabel(provider)}.`
  await step.audit({
    action: 'payment.received',
    subjectId: invoiceId ?? payment.id,
    customerId,
    summary,
    details: { payment_id: payment.id },
  })
  await mailReceipt(
    step,
    payment,
    invoice && appliedMicros > 0n ? await setDue(step, invoice, invoice.dueMicros - appliedMicros) : invoice,
  )
  if (surplusMicros > 0n && provider !== bankTransfer.name) {
    await notifyStaff(step, {
      subject: `${name} paid more than it owed`,
      paragraphs: [
        `${summary} ${formatMicros(surplusMicros, currency)} of that was not owed, and is in its balance. You can refund it here:`,
        `${step.config.portalUrl}/admin/payments?search=${payment.id}`,
      ],
    })
  }
  return payment
}

/** An admin has seen the money arrive. */
export async function recordTransfer(context: Context, invoiceId: string, input?: unknown): Promise<PaymentView> {
  requireStaff(context.caller, 'admin')
  const { id, customerId, currency } = await requireInvoiceAccess(context, invoiceId, 'admin')
  const { amount, reference, paid_at } = parseInput(transferInput, input ?? {})

  return changeGate(context, async (step) => {
    const { tx, at } = step
    const { status, number, dueMicros } = await tx.invoice.findUniqueOrThrow({ where: { id } })
    if (status !== 'open') throw new WayleaveError('conflict', `${number} is ${status}, so nothing is due on it.`)
    if (paid_at && paid_at > at) throw fieldError('paid_at', 'This is in the future.')
    if (reference && (await tx.payment.count({ where: { invoiceId: id, reference, reversedAt: null } }))) {
      throw fieldError('reference', 'A payment with this reference is recorded on this invoice already.', 'conflict')
    }
    const amountMicros = amount === undefined ? dueMicros : readPayable('amount', amount, currency)
    const transfer = { provider: bankTransfer.name, externalId: null, reference, paidAt: paid_at }
    const payment = await recordPayment(step, { customerId, invoiceId: id, currency, amountMicros, ...transfer })
    return paymentViewFor(context.caller, await loadPayment(tx, payment.id))
  })
}

export async function getPayment(context: Context, paymentId: string): Promise<PaymentView> {
  return paymentViewFor(context.caller, await requirePaymentAccess(context, paymentId, 'viewer'))
}

/** Newest first. Staff see all; a lab sees its own. */
export async function listPayments({ db, caller }: Context, input?: unknown): Promise<List<PaymentView>> {
  const query = parseQuery(paymentQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.PaymentWhereInput = {
    customerId: visibleCustomers(caller, query.customer_id),
    provider: query.provider,
    ...(query.disputed !== undefined && { disputes: { [query.disputed ? 'some' : 'none']: { status: 'open' } } }),
    ...(query.refund_in_doubt !== undefined && { refunds: { [query.refund_in_doubt ? 'some' : 'none']: IN_DOUBT } }),
    ...(text && {
      OR: [
        { id: query.search },
        { externalId: query.search },
        { reference: text },
        { customer: { name: text } },
        { invoice: { number: text } },
      ],
    }),
  }
  const list = await readList(query, {
    table: db.payment,
    where,
    find: (page) => db.payment.findMany({ ...page, include: PAYMENT_PARTS }),
  })
  return mapList(list, (payment) => paymentViewFor(caller, payment))
}
