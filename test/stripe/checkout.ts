import type Stripe from 'stripe'
import { z } from 'zod'
import type { Account, Session } from './account'
import { type CardName, newCard } from './customers'
import { takePayment } from './payments'
import { checkChargeable, checkCurrency, invalid } from './refusals'
import { fits, integer, metadata, page, paging, route, type Shape, switchedOff, text } from './route'

type Create = Stripe.Checkout.SessionCreateParams

const [MIN_LIFE_SECONDS, MAX_LIFE_SECONDS] = [30 * 60, 24 * 3600]

const createParams = {
  mode: z.enum(['payment', 'setup']),
  customer: text().optional(),
  currency: text().optional(),
  success_url: z.url(),
  cancel_url: z.url().optional(),
  expires_at: integer.optional(),
  allowed_payment_method_types: z.array(z.literal('card')).optional(),
  adaptive_pricing: switchedOff,
  managed_payments: switchedOff,
  metadata,
  line_items: z
    .tuple([
      z.strictObject({
        quantity: integer,
        price_data: z.strictObject({
          currency: text(),
          unit_amount: integer,
          product_data: z.strictObject({ name: text(250) }),
        } satisfies Shape<Stripe.Checkout.SessionCreateParams.LineItem.PriceData>),
      } satisfies Shape<Stripe.Checkout.SessionCreateParams.LineItem>),
    ])
    .optional(),
  payment_intent_data: z
    .strictObject({
      setup_future_usage: z.literal('off_session').optional(),
      description: text(1000).optional(),
      metadata,
    } satisfies Shape<Stripe.Checkout.SessionCreateParams.PaymentIntentData>)
    .optional(),
} satisfies Shape<Create>

/** As it stands now: a session ends by itself. */
export function currentSession(account: Account, id: string): Session {
  const session = account.get('checkout.session', id)
  if (session.status === 'open' && session.expires_at <= account.seconds()) expire(account, session)
  return session
}

function expire(account: Account, session: Session): void {
  Object.assign(session, { status: 'expired', url: null } satisfies Partial<Session>)
  account.emit('checkout.session.expired', session)
}

/** What the hosted page does. As at Stripe, the card is saved but does not become the customer's default. */
export function completeSession(account: Account, id: string, cardName: CardName): Session {
  const session = currentSession(account, id)
  if (session.status !== 'open') throw invalid(`This Checkout Session is ${session.status}.`)
  const { customer, amount_total: amount, currency } = session
  const { savesCard, metadata } = account.orders.get(id)!
  const payment_method = newCard(account, cardName, savesCard ? customer : null).id
  if (amount && currency) {
    session.payment_intent = takePayment(account, { amount, currency, customer, payment_method, metadata }).id
    session.payment_status = 'paid'
  } else {
    const base = account.fresh('seti')
    session.setup_intent = account.add({ ...base, object: 'setup_intent', status: 'succeeded', payment_method }).id
  }
  Object.assign(session, { status: 'complete', url: null } satisfies Partial<Session>)
  account.emit('checkout.session.completed', session)
  return session
}

export const checkoutRoutes = [
  route('POST /v1/checkout/sessions', createParams, (account, params) => {
    const {
      mode,
      customer = null,
      payment_intent_data: intent,
      expires_at = account.seconds() + MAX_LIFE_SECONDS,
    } = params
    if (customer) account.get('customer', customer, 'customer')
    const lifeSeconds = expires_at - account.seconds()
    if (lifeSeconds < MIN_LIFE_SECONDS || lifeSeconds > MAX_LIFE_SECONDS) {
      throw invalid('`expires_at` must be from 30 minutes to 24 hours away.', { param: 'expires_at' })
    }
    const [item] = params.line_items ?? []
    if (mode === 'setup' && (item || intent))
      throw invalid('`setup` mode takes no `line_items` or `payment_intent_data`.')
    if (mode === 'setup' && !params.currency && !params.allowed_payment_method_types) {
      throw invalid('Missing required param: currency.', { code: 'parameter_missing', param: 'currency' })
    }
    if (mode === 'payment' && !item) throw invalid('`payment` mode needs `line_items`.', { param: 'line_items' })
    if (item) {
      const { currency, unit_amount } = item.price_data
      checkCurrency(currency, 'line_items[0][price_data][currency]')
      checkChargeable(unit_amount * item.quantity, currency, account.minimums[currency])
    }

    const base = account.fresh('cs_test')
    account.orders.set(base.id, {
      name: item?.price_data.product_data.name ?? 'Save a card',
      savesCard: mode === 'setup' || intent?.setup_future_usage !== undefined,
      metadata: intent?.metadata ?? {},
    })
    return account.add({
      ...base,
      object: 'checkout.session',
      mode,
      customer,
      expires_at,
      status: 'open',
      payment_status: item ? 'unpaid' : 'no_payment_required',
      url: `${account.url}/checkout/${base.id}`,
      success_url: params.success_url,
      cancel_url: params.cancel_url ?? null,
      amount_total: item ? item.price_data.unit_amount * item.quantity : null,
      currency: item?.price_data.currency ?? params.currency ?? null,
      metadata: params.metadata,
      payment_intent: null,
      setup_intent: null,
    })
  }),
  route(
    'GET /v1/checkout/sessions',
    { ...paging, customer: text().optional() } satisfies Shape<Stripe.Checkout.SessionListParams>,
    (account, params) => {
      if (params.customer) account.get('customer', params.customer, 'customer')
      const sessions = account.all('checkout.session').filter(({ customer }) => fits(customer, params.customer))
      return page(
        sessions.map(({ id }) => currentSession(account, id)),
        params,
      )
    },
  ),
  route('GET /v1/checkout/sessions/:id', {}, (account, _params, id) => currentSession(account, id)),
  route('POST /v1/checkout/sessions/:id/expire', {}, (account, _params, id) => {
    const session = currentSession(account, id)
    if (session.status !== 'open')
      throw invalid(`Only an open Checkout Session can be expired. This is ${session.status}.`)
    expire(account, session)
    return session
  }),
]
