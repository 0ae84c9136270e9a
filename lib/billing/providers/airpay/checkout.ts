import { randomBytes } from 'node:crypto'
import { z } from 'zod'
import { SECOND_MS } from '@/lib/platform/clock'
import { reasonOf } from '@/lib/platform/outage'
import { formatMicros } from '@/lib/pricing/money'
import { type CheckoutOrder, type CheckoutState, PaymentRefused } from '../provider'
import { amountRefusal, toAirPayAmount } from './amounts'
import { type CheckoutStatus, checkoutStatus, createdCheckout } from './answers'
import { ask, type Connection, ErrorAnswer, quote } from './client'
import { methodName } from './markets'
import { LONGEST_PAGE_MS } from './schedule'
import { UNSAID } from './unsaid'

/** AirPay is told nothing of the payer, and has one address to return to. */
export type PageOrder = Omit<CheckoutOrder, 'payer' | 'isGuest' | 'cancelUrl'>

/**
 * AirPay refuses a reference that comes again, and cannot look one up, so each call has its own. A page whose answer
 * was lost cannot be paid, since nobody learns its address.
 */
export async function openCheckout(
  connection: Connection,
  order: PageOrder,
): Promise<{ externalId: string; url: string }> {
  const body = { reference_id: `${order.id}-${randomBytes(4).toString('hex')}`, ...termsOf(connection, order) }
  const made = await ask(connection, { method: 'POST', path: '/v1/checkout', body }, createdCheckout).catch(
    (error: unknown) => {
      const isAmount = error instanceof ErrorAnswer && error.status === 400 && error.names('invalid_amount')
      throw isAmount ? amountRefusal(order.amountMicros, order.currency) : error
    },
  )
  const { checkout_id: externalId, checkout_url: url } = made
  // Nobody is sent to a page until it is certain that a payment there would be seen.
  const { status } = await readMatching(connection, order, externalId)
  if (status !== 'active') throw new Error(`The new page ${externalId} is ${quote(status)}.`)
  return { externalId, url }
}

function termsOf({ account, now }: Connection, order: PageOrder): object {
  const { currency, amountMicros, returnUrl } = order
  if (currency !== account.currency)
    throw new PaymentRefused(`AirPay takes no payments in ${currency} for this publisher.`)
  if (amountMicros === 0n) throw new PaymentRefused('AirPay saves no card, and there is nothing to pay now.')
  const amount = toAirPayAmount(amountMicros, currency)
  const lifeMs = Math.min(order.expiresAt.getTime() - now(), LONGEST_PAGE_MS)
  if (lifeMs < SECOND_MS) throw new Error(`The time for ${order.id} has run out.`)
  const name =
    Array.from(order.description.toWellFormed()).slice(0, UNSAID.itemName.maxLength).join('').trim() || 'License'
  return {
    merchant_ext_id: account.merchantId,
    store_ext_id: account.storeId,
    amount,
    currency,
    return_url: returnUrl.includes('?') ? `${returnUrl}&${UNSAID.returnUrl.spareParameter}` : returnUrl,
    validity_period: Math.floor(lifeMs / SECOND_MS),
    ...(account.locale && { locale: account.locale }),
    allowed_payment_method: account.methods,
    items: [{ name, quantity: 1, price: amount }],
  }
}

export async function readCheckout(connection: Connection, order: PageOrder): Promise<CheckoutState> {
  const { externalId } = order
  return externalId ? readState(connection, order, externalId) : { status: 'open' }
}

export async function closeCheckout(connection: Connection, order: PageOrder): Promise<CheckoutState> {
  const { externalId } = order
  if (!externalId) return { status: 'expired' }
  const before = await readState(connection, order, externalId)
  if (before.status !== 'open') return before

  // The answer to a cancellation has no status, and the page may be paid in this very moment. So the next read decides.
  const outcome = await ask(connection, { method: 'POST', path: `${pathOf(externalId)}/cancel` }, z.unknown()).then(
    () => 'AirPay agreed to, but still shows it as active.',
    reasonOf,
  )
  const after = await readState(connection, order, externalId)
  if (after.status === 'open') throw new Error(`The page ${externalId} could not be cancelled. ${outcome}`)
  return after
}

function pathOf(externalId: string): string {
  return `/v1/checkout/${encodeURIComponent(externalId)}`
}

export async function readStatus(connection: Connection, externalId: string): Promise<CheckoutStatus> {
  const answer = await ask(
    connection,
    { method: UNSAID.bodilessCalls.statusMethod, path: pathOf(externalId) },
    checkoutStatus,
  )
  if (answer.checkout_id !== externalId)
    throw new Error(`AirPay answered for ${answer.checkout_id}, not ${externalId}.`)
  return answer
}

async function readMatching(connection: Connection, order: PageOrder, externalId: string): Promise<CheckoutStatus> {
  const answer = await readStatus(connection, externalId)
  const { reference_id: reference, amount, currency } = answer.checkout_details
  const difference =
    (!reference.startsWith(`${order.id}-`) && `the reference ${quote(reference)}`) ||
    (currency !== order.currency && `the currency ${quote(currency)}`) ||
    (amount !== order.amountMicros && `the amount ${formatMicros(amount, currency)}`)
  if (!difference) return answer
  const ours = `${order.id} for ${formatMicros(order.amountMicros, order.currency)}`
  throw new Error(`The page ${externalId} is ${quote(answer.status)} with ${difference}, which does not match ${ours}.`)
}

async function readState(connection: Connection, order: PageOrder, externalId: string): Promise<CheckoutState> {
  try {
    return stateOf(await readMatching(connection, order, externalId))
  } catch (error) {
    // As after a move from the sandbox to production. Without this, it would be asked about for ever.
    const isUnknown = error instanceof ErrorAnswer && error.isUnknownPage
    if (isUnknown && connection.now() >= order.expiresAt.getTime() + UNSAID.unknownPage.patienceMs)
      return { status: 'expired' }
    throw error
  }
}

function stateOf({ checkout_id: externalId, status, payment_method, checkout_details }: CheckoutStatus): CheckoutState {
  if (status === 'active') return { status: 'open' }
  if (status === 'expired' || status === 'cancelled') return { status: 'expired' }
  if (status !== 'successful' && status !== 'settled') {
    throw new Error(`The page ${externalId} is "${quote(status)}", which AirPay's guide does not explain.`)
  }
  const reference = methodName(payment_method) ?? 'AirPay'
  return { status: 'complete', payment: { externalId, amountMicros: checkout_details.amount, reference }, card: null }
}
