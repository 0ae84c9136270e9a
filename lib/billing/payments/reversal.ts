import { z } from 'zod'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { notifyCustomer } from '@/lib/licensing/notices'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { prose } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { formatMicros, least } from '@/lib/pricing/money'
import { addToBalance } from '../entries'
import { dunningFrom } from '../invoices/dunning-times'
import { demandTopic, invoiceLink, payParagraph } from '../invoices/mail'
import { setDue } from '../invoices/settlement'
import { bankTransfer } from '../providers/transfer'
import { loadBillingSettings } from '../settings'
import { loadPayment, requirePaymentAccess } from './payments'
import { type PaymentRow, type PaymentView, paymentViewFor } from './schemas'

export const reversalInput = z.strictObject({ reason: prose(500).describe('The customer reads this.') })

/** For a transfer that was recorded by mistake, or that the bank recalled. It stays on record. */
export async function reverseTransfer(context: Context, paymentId: string, input: unknown): Promise<PaymentView> {
  requireStaff(context.caller, 'admin')
  const { id, provider } = await requirePaymentAccess(context, paymentId, 'admin')
  const { reason } = parseInput(reversalInput, input)
  if (provider !== bankTransfer.name)
    throw new WayleaveError('conflict', 'Only a transfer can be reversed. Refund this payment instead.')

  return changeGate(context, async (step) => {
    const payment = await loadPayment(step.tx, id)
    if (payment.reversedAt) throw new WayleaveError('conflict', 'This payment has been reversed already.')
    if (payment.refunds.length > 0)
      throw new WayleaveError('conflict', 'Some of this payment has been refunded, so it cannot be reversed.')
    await step.tx.payment.update({ where: { id }, data: { reversedAt: step.at, reversalReason: reason } })
    await step.audit({
      action: 'payment.reversed',
      subjectId: payment.invoiceId ?? id,
      customerId: payment.customerId,
      summary: `Reversed a payment of ${formatMicros(payment.amountMicros, payment.currency)} by ${payment.customer.name}.`,
      details: { payment_id: id, reason },
    })
    await takeBack(step, payment, payment.amountMicros, `The publisher reversed it. The reason given:\n${reason}`)
    return paymentViewFor(context.caller, await loadPayment(step.tx, id))
  })
}

/** The money is not there after all. An overpayment goes first; for the rest the invoice is open again, with a new grace period. */
export async function takeBack(
  step: GateChange,
  payment: PaymentRow,
  amountMicros: bigint,
  why: string,
): Promise<void> {
  const { tx, at } = step
  const old = payment.invoiceId ? await tx.invoice.findUniqueOrThrow({ where: { id: payment.invoiceId } }) : null
  const surplusMicros = least(amountMicros, payment.surplusMicros)
  const owedMicros = old && old.status !== 'void' ? amountMicros - surplusMicros : 0n
  await tx.payment.update({ where: { id: payment.id }, data: { surplusMicros: { decrement: surplusMicros } } })
  await addToBalance(step, payment, {
    amountMicros: owedMicros - amountMicros,
    description: 'A payment that was taken back',
    invoiceId: old?.id,
  })
  if (!old || owedMicros === 0n) return

  // One that is still open keeps its dates. A top-up never has to be paid.
  const keepsDates = old.status === 'open' || old.kind === 'top_up'
  const dunning = keepsDates ? {} : dunningFrom(old, at, (await loadBillingSettings(tx)).graceDays)
  const invoice = await setDue(
    step,
    await tx.invoice.update({ where: { id: old.id }, data: dunning }),
    old.dueMicros + owedMicros,
  )
  await notifyCustomer(step, invoice.customerId, {
    subject: `Invoice ${invoice.number} is unpaid again`,
    topic: demandTopic(invoice.id),
    paragraphs: [
      `${formatMicros(owedMicros, invoice.currency)} of a payment for invoice ${invoice.number} no longer counts, and is owed again. ${why}`,
      await payParagraph(step, invoice),
      invoiceLink(step.config.portalUrl, invoice.id),
    ],
  })
}
