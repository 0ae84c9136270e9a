import type Stripe from 'stripe'
import { HOUR_MS } from '@/lib/platform/clock'
import type { PaymentHistory, ReceivedPayment, RefundOrder, RefundState } from '../provider'
import { fromStripeAmount, toStripeAmount } from './amounts'
import { type Connection, expanded, findIn, PAGE, readAll } from './client'
import { capitalised, labelOf } from './customers'
import { describeFault, isRefusal, unlessMissing } from './errors'
import { write } from './writes'

/** `intent` has its payment method expanded. */
export function toReceivedPayment(intent: Stripe.PaymentIntent, currency: string): ReceivedPayment {
  if (intent.currency !== currency.toLowerCase()) throw new Error(`${intent.id} was not paid in ${currency}.`)
  return {
    externalId: intent.id,
    amountMicros: fromStripeAmount(intent.amount_received, currency),
    reference: labelOf(expanded(intent.payment_method)),
  }
}

export async function refund(connection: Connection, order: RefundOrder): Promise<RefundState> {
  const { refunds } = connection.stripe
  const { id, externalId, paymentExternalId: payment_intent } = order
  if (!payment_intent) throw new Error(`The payment behind ${id} has no id at Stripe.`)
  const isThis = (made: Stripe.Refund): boolean => made.id === externalId || made.metadata?.wayleave_refund === id
  const known = await unlessMissing(findIn(refunds.list({ payment_intent, ...PAGE }), isThis))
  if (known) return toRefundState(known)
  if (externalId) throw new Error(`Stripe does not know the refund ${externalId}. Was it made with another key?`)

  try {
    const amount = toStripeAmount(order.amountMicros, order.currency)
    const made = await write(connection, {
      name: `refund ${id}`,
      params: { payment_intent, amount, metadata: { wayleave_refund: id } },
      send: (params, options) => refunds.create(params, options),
      doubtMs: HOUR_MS,
    })
    return toRefundState(made)
  } catch (error) {
    if (isRefusal(error)) return { externalId: null, status: 'failed', failure: describeFault(error) }
    throw error
  }
}

export function toRefundState({ id, status, failure_reason }: Stripe.Refund): RefundState & { externalId: string } {
  if (status === 'failed' || status === 'canceled') {
    return { externalId: id, status: 'failed', failure: `${capitalised(failure_reason ?? status)}.` }
  }
  return { externalId: id, status: status === 'succeeded' ? 'succeeded' : 'pending', failure: null }
}

export function disputeStatusOf({ status, balance_transactions }: Stripe.Dispute): 'open' | 'won' | 'lost' {
  if (status === 'lost') return 'lost'
  if (status === 'won' || status === 'warning_closed') return 'won'
  if (status !== 'prevented') return 'open'
  // A chargeback is prevented by convincing the bank, or by giving the money back.
  return balance_transactions.reduce((sum, { amount }) => sum + amount, 0) < 0 ? 'lost' : 'won'
}

export async function readPayment(
  { stripe }: Connection,
  payment_intent: string,
  currency: string,
): Promise<PaymentHistory> {
  const refunds = (await unlessMissing(readAll(stripe.refunds.list({ payment_intent, ...PAGE })))) ?? []
  const disputes = (await unlessMissing(readAll(stripe.disputes.list({ payment_intent, ...PAGE })))) ?? []
  return {
    refunds: refunds.toReversed().map((made) => ({
      ...toRefundState(made),
      orderId: made.metadata?.wayleave_refund ?? null,
      amountMicros: fromStripeAmount(made.amount, currency),
    })),
    disputes: disputes.toReversed().map((dispute) => ({
      externalId: dispute.id,
      amountMicros: fromStripeAmount(dispute.amount, currency),
      reason: dispute.reason.replaceAll('_', ' '),
      status: disputeStatusOf(dispute),
    })),
  }
}
