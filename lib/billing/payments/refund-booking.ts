import type { GateChange } from '@/lib/licensing/gate-change'
import { notifyCustomer, notifyStaff } from '@/lib/licensing/notices'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Transaction } from '@/lib/platform/database'
import type { Payment, Refund } from '@/lib/platform/generated/client'
import { formatMicros, least } from '@/lib/pricing/money'
import { addToBalance } from '../entries'
import { issueCreditNote } from '../invoices/credit-notes'
import { loadInvoice } from '../invoices/invoices'
import { creditableInMoneyOf, type InvoiceDetails } from '../invoices/schemas'
import type { RefundState } from '../providers/provider'
import { loadPayment } from './payments'
import type { PaymentRow } from './schemas'

/** A refund only moves on: pending, then succeeded, and from either to failed. So an old answer changes nothing. */
export async function applyRefundState(
  step: GateChange,
  refundId: string,
  { externalId, status, failure }: RefundState,
  rereadMs = HOUR_MS,
): Promise<void> {
  const refund = await step.tx.refund.findUniqueOrThrow({ where: { id: refundId } })
  if (refund.status === 'failed' || (refund.status === 'succeeded' && status !== 'failed')) return
  const syncAt = status === 'pending' ? new Date(step.at.getTime() + rereadMs) : null
  await step.tx.refund.update({
    where: { id: refundId },
    data: { externalId: externalId ?? undefined, status, failure, fault: null, syncAt },
  })
  const payment = await loadPayment(step.tx, refund.paymentId)
  if (status === 'succeeded') await bookRefund(step, payment, refund)
  if (status === 'failed') await bookFailure(step, payment, refund, failure)
}

/** An overpayment goes back first; then the invoice is credited; whatever that leaves comes out of the balance. */
export async function splitRefund(
  db: Transaction,
  payment: Payment,
  { amountMicros, isFromBalance }: Refund,
): Promise<{ surplusMicros: bigint; invoice: InvoiceDetails | null; creditedMicros: bigint }> {
  const surplusMicros = least(amountMicros, payment.surplusMicros)
  const invoice = payment.invoiceId && !isFromBalance ? await loadInvoice(db, payment.invoiceId) : null
  const creditedMicros = invoice ? least(amountMicros - surplusMicros, creditableInMoneyOf(invoice)) : 0n
  return { surplusMicros, invoice, creditedMicros }
}

async function bookRefund(step: GateChange, payment: PaymentRow, refund: Refund): Promise<void> {
  const { id: refundId, amountMicros, reason } = refund
  const { id, invoiceId, customerId, currency } = payment
  const { surplusMicros, invoice, creditedMicros } = await splitRefund(step.tx, payment, refund)
  await step.tx.payment.update({ where: { id }, data: { surplusMicros: { decrement: surplusMicros } } })
  await step.tx.refund.update({ where: { id: refundId }, data: { creditedMicros } })
  await addToBalance(step, payment, { amountMicros: creditedMicros - amountMicros, description: 'Refund', invoiceId })

  const amount = formatMicros(amountMicros, currency)
  await step.audit({
    action: 'refund.made',
    subjectId: invoiceId ?? id,
    customerId,
    summary: `Refunded ${amount} to ${payment.customer.name}.`,
    details: { reason },
  })
  if (invoice && creditedMicros > 0n)
    await issueCreditNote(step, invoice, { totalMicros: creditedMicros, reason, isRefund: true })
  if (creditedMicros === amountMicros) return
  await notifyCustomer(step, customerId, {
    subject: `Refund of ${amount}`,
    paragraphs: [
      `${amount} has been sent back the way it came. ${formatMicros(amountMicros - creditedMicros, currency)} of it was taken from your balance.`,
      `The reason given:\n${reason}`,
      `${step.config.portalUrl}/dashboard/billing`,
    ],
  })
}

/** A credit note cannot be taken back, so money that did not arrive after all is owed to the customer. */
async function bookFailure(
  step: GateChange,
  payment: PaymentRow,
  refund: Refund,
  failure: string | null,
): Promise<void> {
  const { id, invoiceId, customerId, customer } = payment
  const wasBooked = refund.status === 'succeeded'
  if (wasBooked)
    await addToBalance(step, payment, {
      amountMicros: refund.amountMicros,
      description: 'A refund that did not arrive',
      invoiceId,
    })
  const summary = `The refund of ${formatMicros(refund.amountMicros, payment.currency)} to ${customer.name} failed.`
  await step.audit({ action: 'refund.failed', subjectId: invoiceId ?? id, customerId, summary, details: { failure } })
  await notifyStaff(step, {
    subject: `A refund to ${customer.name} failed`,
    paragraphs: [
      summary,
      failure,
      wasBooked ? "The amount is in the customer's balance instead." : null,
      `${step.config.portalUrl}/admin/payments?search=${id}`,
    ],
  })
}
