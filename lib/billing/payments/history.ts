import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { notifyStaff } from '@/lib/licensing/notices'
import type { Context } from '@/lib/platform/context'
import type { Dispute } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { formatMicros, least } from '@/lib/pricing/money'
import { addToBalance } from '../entries'
import { setDue } from '../invoices/settlement'
import { providerLabel } from '../providers/labels'
import type { PaymentHistory, PaymentProvider } from '../providers/provider'
import { loadPayment } from './payments'
import { applyRefundState } from './refund-booking'
import { takeBack } from './reversal'
import type { PaymentRow } from './schemas'

/** Brings in the refunds and disputes that the provider has on a payment. False if it is not one that we know. */
export async function refreshPayment(
  context: Context,
  { name, online }: PaymentProvider,
  externalId: string,
): Promise<boolean> {
  const payment = await context.db.payment.findUnique({
    where: { provider_externalId: { provider: name, externalId } },
  })
  if (!payment || !online?.readPayment) return false
  const { refunds, disputes } = await online.readPayment(externalId, payment.currency)
  await changeGate(context, async (step) => {
    for (const refund of refunds) await applyRefundState(step, await findOrAddRefund(step, payment.id, refund), refund)
    for (const dispute of disputes) await applyDispute(step, await loadPayment(step.tx, payment.id), dispute)
  })
  return true
}

async function findOrAddRefund(
  { tx, at }: GateChange,
  paymentId: string,
  refund: PaymentHistory['refunds'][number],
): Promise<string> {
  const { externalId, orderId, amountMicros } = refund
  // One of ours that we gave up on, and that was made after all, counts as a new one.
  const ordered = { id: orderId ?? '', externalId: null, status: 'pending' } as const
  const known = await tx.refund.findFirst({ where: { paymentId, OR: [{ externalId }, ordered] } })
  if (known) return known.id
  const reason = 'Refunded by the publisher.'
  const added = await tx.refund.create({
    data: { id: newId('ref'), paymentId, externalId, amountMicros, reason, status: 'pending', createdAt: at },
  })
  return added.id
}

/** A decided dispute is not opened again, by an old answer or by an appeal. It can still be decided the other way. */
export function isNewsOfDispute(known: Dispute['status'] | undefined, status: Dispute['status']): boolean {
  return known === undefined || (status !== known && status !== 'open')
}

async function applyDispute(
  step: GateChange,
  payment: PaymentRow,
  state: PaymentHistory['disputes'][number],
): Promise<void> {
  const { tx, at, config } = step
  const known = payment.disputes.find(({ externalId }) => externalId === state.externalId)
  if (!isNewsOfDispute(known?.status, state.status)) return
  const dispute = await tx.dispute.upsert({
    where: { externalId: state.externalId },
    create: {
      id: newId('dsp'),
      paymentId: payment.id,
      ...state,
      amountMicros: least(state.amountMicros, payment.amountMicros),
      createdAt: at,
    },
    update: { status: state.status },
  })
  if (dispute.status === 'lost') await takeBack(step, payment, dispute.amountMicros, 'Your bank took it back.')
  if (known?.status === 'lost') await giveBack(step, payment, dispute)

  const { customer, customerId, invoiceId } = payment
  const what = `${formatMicros(dispute.amountMicros, payment.currency)} paid by ${customer.name}`
  const [summary, next] = {
    open: [
      `The payer's bank disputes ${what}.`,
      `Its reason: ${dispute.reason}. Answer it at ${providerLabel(payment.provider)} before the deadline there.`,
    ],
    won: [`The dispute over ${what} ended in your favour.`, 'The payment stands.'],
    lost: [
      `The dispute over ${what} was lost.`,
      'The amount is owed again. It will not be charged to the card. To let it go, issue a credit note.',
    ],
  }[dispute.status] as [string, string]
  const action = `dispute.${dispute.status === 'open' ? 'opened' : dispute.status}`
  await step.audit({ action, subjectId: invoiceId ?? payment.id, customerId, summary })
  await notifyStaff(step, {
    subject: summary.slice(0, -1),
    paragraphs: [`${summary} ${next}`, `${config.portalUrl}/admin/payments?search=${payment.id}`],
  })
}

async function giveBack(step: GateChange, payment: PaymentRow, { amountMicros }: Dispute): Promise<void> {
  const invoice = payment.invoiceId
    ? await step.tx.invoice.findUniqueOrThrow({ where: { id: payment.invoiceId } })
    : null
  const appliedMicros = least(amountMicros, invoice?.dueMicros ?? 0n)
  if (invoice && appliedMicros > 0n) await setDue(step, invoice, invoice.dueMicros - appliedMicros)
  await addToBalance(step, payment, {
    amountMicros: amountMicros - appliedMicros,
    description: 'A disputed payment that stands',
    invoiceId: invoice?.id,
  })
}
