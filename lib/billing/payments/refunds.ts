import { z } from 'zod'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { prose } from '@/lib/platform/fields'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { amountField, atLeastZero, formatMicros, least, readPayable } from '@/lib/pricing/money'
import { loadBalance } from '../entries'
import { refuseSpentTopUp } from '../invoices/credit-notes'
import { loadInvoice } from '../invoices/invoices'
import { creditableInMoneyOf } from '../invoices/schemas'
import { providerNamed } from '../providers/choose'
import { loadPayment, requirePaymentAccess } from './payments'
import { splitRefund } from './refund-booking'
import { RETRY_MS, syncRefunds } from './refund-sync'
import { type PaymentRow, type PaymentView, paymentViewFor, refundableOf } from './schemas'

export const refundInput = z.strictObject({
  amount: amountField.optional().describe('Left out, all that can be refunded.'),
  reason: prose(500).describe('The customer reads this.'),
  from_balance: z
    .boolean()
    .default(false)
    .describe("Pays out credit in the customer's balance, instead of crediting the invoice."),
})

/** Through the provider that took the money. For a transfer, this records one that the admin has sent. */
export async function refundPayment(context: Context, paymentId: string, input: unknown): Promise<PaymentView> {
  requireStaff(context.caller, 'admin')
  const { id, currency, provider } = await requirePaymentAccess(context, paymentId, 'admin')
  const { amount, reason, from_balance: isFromBalance } = parseInput(refundInput, input)
  const taker = providerNamed(context, provider)
  const unitMicros = taker.unitMicros(currency)

  const refund = await changeGate(context, async (step) => {
    const payment = await loadPayment(step.tx, id)
    if (taker.refundsOneAtATime && payment.refunds.some(({ status }) => status === 'pending'))
      throw new WayleaveError('conflict', 'A refund of this payment is still under way. The next must wait for it.')
    const mostMicros = ((await mostToRefund(step, payment, isFromBalance)) / unitMicros) * unitMicros
    if (mostMicros === 0n)
      throw new WayleaveError(
        'conflict',
        `Nothing ${isFromBalance ? "in the customer's balance" : 'of this payment'} is left to refund.`,
      )
    const amountMicros = amount === undefined ? mostMicros : readPayable('amount', amount, currency)
    if (amountMicros > mostMicros)
      throw fieldError('amount', `At most ${formatMicros(mostMicros, currency)} can be refunded.`)
    if (amountMicros % unitMicros !== 0n)
      throw fieldError('amount', `This payment can only be refunded in steps of ${formatMicros(unitMicros, currency)}.`)
    if (payment.invoiceId && !isFromBalance) {
      await refuseSpentTopUp(
        step,
        await loadInvoice(step.tx, payment.invoiceId),
        atLeastZero(amountMicros - payment.surplusMicros),
      )
    }
    const summary = `Asked to refund ${formatMicros(amountMicros, currency)} to ${payment.customer.name}.`
    await step.audit({
      action: 'refund.requested',
      subjectId: payment.invoiceId ?? id,
      customerId: payment.customerId,
      summary,
      details: { reason },
    })
    const syncAt = new Date(step.at.getTime() + RETRY_MS)
    return step.tx.refund.create({
      data: {
        id: newId('ref'),
        paymentId: id,
        amountMicros,
        reason,
        isFromBalance,
        status: 'pending',
        createdAt: step.at,
        syncAt,
      },
    })
  })
  await syncRefunds(context, [refund])
  return paymentViewFor(context.caller, await loadPayment(context.db, id))
}

/** What the invoice can no longer be credited for must be there in the balance, or the customer would come to owe it. */
async function mostToRefund({ tx }: GateChange, payment: PaymentRow, isFromBalance: boolean): Promise<bigint> {
  const invoice = payment.invoiceId && !isFromBalance ? await loadInvoice(tx, payment.invoiceId) : null
  const { customerId, currency } = payment
  let balanceMicros = await loadBalance(tx, payment)
  let creditableMicros = invoice ? creditableInMoneyOf(invoice) : 0n
  // A pending refund is not booked yet, whichever of the customer's payments it is of.
  const where = { status: 'pending', payment: { customerId, currency } } as const
  for (const refund of await tx.refund.findMany({ where, include: { payment: true } })) {
    const { creditedMicros } = await splitRefund(tx, refund.payment, refund)
    if (refund.payment.invoiceId === invoice?.id) creditableMicros -= creditedMicros
    balanceMicros -= refund.amountMicros - creditedMicros
  }
  return least(refundableOf(payment), atLeastZero(atLeastZero(balanceMicros) + creditableMicros))
}
