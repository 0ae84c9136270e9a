import type Stripe from 'stripe'
import type { CheckoutOrder, CheckoutState } from '../provider'
import { refusalOf, toStripeAmount } from './amounts'
import { type Connection, expanded, findIn, PAGE, shorten, toSeconds } from './client'
import { adoptCard, adoptGuestCard, ensureCustomer, storedCustomerId } from './customers'
import { objectionIn, unlessMissing } from './errors'
import { toReceivedPayment } from './payments'
import { write } from './writes'

type Session = Stripe.Checkout.Session

export async function openCheckout(
  connection: Connection,
  order: CheckoutOrder,
): Promise<{ externalId: string; url: string }> {
  const purpose = purposeOf(order)
  const customer = await ensureCustomer(connection, order.payer)
  const params: Stripe.Checkout.SessionCreateParams = {
    ...purpose,
    // Stripe fills in a customer's address and newest card.
    ...(!order.isGuest && { customer }),
    allowed_payment_method_types: ['card'],
    managed_payments: { enabled: false },
    success_url: order.returnUrl,
    cancel_url: order.cancelUrl,
    expires_at: toSeconds(order.expiresAt.getTime()),
    metadata: { wayleave_checkout: order.id },
  }
  try {
    const { id, url, status } =
      (await findSession(connection, order)) ??
      (await write(connection, {
        name: `checkout ${order.id}`,
        params,
        send: (params, options) => connection.stripe.checkout.sessions.create(params, options),
      }))
    if (!url) throw new Error(`The checkout ${id} is ${status}.`)
    return { externalId: id, url }
  } catch (error) {
    const objection = objectionIn(error)
    throw objection ? refusalOf(objection, order.amountMicros, order.currency) : error
  }
}

function purposeOf({ id, amountMicros, currency, description }: CheckoutOrder): Stripe.Checkout.SessionCreateParams {
  if (amountMicros === 0n) return { mode: 'setup' }
  const name = shorten(description, 250)
  const unit_amount = toStripeAmount(amountMicros, currency)
  return {
    mode: 'payment',
    line_items: [
      { quantity: 1, price_data: { currency: currency.toLowerCase(), unit_amount, product_data: { name } } },
    ],
    // The payer pays the invoice's amount in the invoice's currency.
    adaptive_pricing: { enabled: false },
    payment_intent_data: { setup_future_usage: 'off_session', description: name, metadata: { wayleave_checkout: id } },
  }
}

async function findSession(connection: Connection, order: CheckoutOrder): Promise<Session | null> {
  const customer = await storedCustomerId(connection, order.payer)
  if (!customer) return null
  const sessions = connection.stripe.checkout.sessions.list({ customer, ...PAGE })
  return unlessMissing(findIn(sessions, ({ metadata }) => metadata?.wayleave_checkout === order.id))
}

async function readSession(connection: Connection, order: CheckoutOrder): Promise<Session | null> {
  const id = order.externalId ?? (await findSession(connection, order))?.id
  const expand = ['payment_intent.payment_method', 'setup_intent.payment_method']
  return id ? unlessMissing(connection.stripe.checkout.sessions.retrieve(id, { expand })) : null
}

export async function readCheckout(connection: Connection, order: CheckoutOrder): Promise<CheckoutState> {
  const session = await readSession(connection, order)
  if (session) return stateOf(connection, order, session)
  return { status: order.externalId ? 'expired' : 'open' }
}

export async function closeCheckout(connection: Connection, order: CheckoutOrder): Promise<CheckoutState> {
  const session = await readSession(connection, order)
  if (!session) return { status: 'expired' }
  if (session.status !== 'open') return stateOf(connection, order, session)
  try {
    await write(connection, {
      name: `expire ${session.id}`,
      params: {},
      send: (params, options) => connection.stripe.checkout.sessions.expire(session.id, params, options),
    })
    return { status: 'expired' }
  } catch (error) {
    // It may have been paid in this very moment, or have ended with the answer lost.
    const state = await readCheckout(connection, order).catch(() => null)
    if (state && state.status !== 'open') return state
    throw error
  }
}

async function stateOf(connection: Connection, order: CheckoutOrder, session: Session): Promise<CheckoutState> {
  const madeFor = session.metadata?.wayleave_checkout ?? order.id
  if (madeFor !== order.id) throw new Error(`The checkout ${session.id} was made for ${madeFor}, not ${order.id}.`)
  if (session.status !== 'complete') return { status: session.status === 'expired' ? 'expired' : 'open' }
  const payment = expanded(session.payment_intent)
  const intent = payment ?? expanded(session.setup_intent)
  if (intent?.status === 'canceled' || intent?.status === 'requires_payment_method') return { status: 'expired' }
  if (intent?.status !== 'succeeded') return { status: 'open' }
  const adopt = order.isGuest ? adoptGuestCard : adoptCard
  return {
    status: 'complete',
    payment: payment && toReceivedPayment(payment, order.currency),
    card: await adopt(connection, order.payer, expanded(intent.payment_method)),
  }
}
