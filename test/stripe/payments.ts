import type Stripe from 'stripe'
import type { Account, Dispute, PaymentIntent, Refund } from './account'
import { checkUnit, invalid } from './refusals'
import { fits, integer, metadata, page, paging, route, type Shape, since, text } from './route'

type Taken = Pick<PaymentIntent, 'amount' | 'currency' | 'customer' | 'payment_method' | 'metadata'>

export function takePayment(account: Account, taken: Taken): PaymentIntent {
  const intent = account.add<PaymentIntent>({
    ...account.fresh('pi'),
    object: 'payment_intent',
    status: 'succeeded',
    amount_received: taken.amount,
    ...taken,
  })
  account.emit('payment_intent.succeeded', intent)
  return intent
}

export function makeRefund(account: Account, intentId: string, asked?: number, tags: Stripe.Metadata = {}): Refund {
  const { amount_received, currency } = account.get('payment_intent', intentId, 'payment_intent')
  const isOurs = ({ payment_intent }: Refund | Dispute) => payment_intent === intentId
  if (account.all('dispute').some((dispute) => isOurs(dispute) && dispute.status !== 'won')) {
    throw invalid('This payment has been charged back, so it cannot be refunded.', { code: 'charge_disputed' })
  }
  const made = account.all('refund').filter((refund) => isOurs(refund) && refund.status !== 'failed')
  const left = made.reduce((rest, { amount }) => rest - amount, amount_received)
  if (left === 0) throw invalid('This payment has already been refunded.', { code: 'charge_already_refunded' })
  const amount = asked ?? left
  if (amount < 1 || amount > left) throw invalid(`The refund must be from 1 to ${left}.`, { param: 'amount' })
  checkUnit(amount, currency)
  const refund = account.add<Refund>({
    ...account.fresh('re'),
    object: 'refund',
    amount,
    currency,
    status: account.refundStatus,
    payment_intent: intentId,
    metadata: tags,
  })
  account.emit('refund.created', refund)
  return refund
}

export function settleRefund(account: Account, id: string, status: 'succeeded' | 'failed'): void {
  const refund = account.get('refund', id)
  refund.status = status
  if (status === 'failed') refund.failure_reason = 'expired_or_canceled_card'
  account.emit(status === 'failed' ? 'refund.failed' : 'refund.updated', refund)
}

export function openDispute(account: Account, intentId: string): Dispute {
  const { amount, currency } = account.get('payment_intent', intentId)
  const dispute = account.add<Dispute>({
    ...account.fresh('du'),
    object: 'dispute',
    amount,
    currency,
    status: 'needs_response',
    reason: 'product_not_received',
    balance_transactions: [],
    payment_intent: intentId,
  })
  account.emit('charge.dispute.created', dispute)
  return dispute
}

export function closeDispute(account: Account, id: string, status: Stripe.Dispute.Status): void {
  account.emit('charge.dispute.closed', Object.assign(account.get('dispute', id), { status }))
}

const filters = { ...paging, payment_intent: text().optional(), created: since } satisfies Shape<
  Stripe.RefundListParams | Stripe.DisputeListParams
>

function listing(kind: 'refund' | 'dispute') {
  return route(`GET /v1/${kind}s`, filters, (account, params) => {
    if (params.payment_intent) account.get('payment_intent', params.payment_intent, 'payment_intent')
    const wanted = ({ payment_intent, created }: Refund | Dispute) =>
      fits(payment_intent, params.payment_intent) && created >= (params.created?.gte ?? 0)
    return page(account.all(kind).filter(wanted), params)
  })
}

export const paymentRoutes = [
  route('GET /v1/payment_intents/:id', {}, (account, _params, id) => account.get('payment_intent', id)),
  route(
    'POST /v1/refunds',
    { payment_intent: text(), amount: integer.optional(), metadata } satisfies Shape<Stripe.RefundCreateParams>,
    (account, params) => makeRefund(account, params.payment_intent, params.amount, params.metadata),
  ),
  listing('refund'),
  listing('dispute'),
  route('GET /v1/disputes/:id', {}, (account, _params, id) => account.get('dispute', id)),
]
