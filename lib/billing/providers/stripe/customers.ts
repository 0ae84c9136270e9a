import type Stripe from 'stripe'
import { newId } from '@/lib/platform/ids'
import type { Payer, SavedCard } from '../provider'
import { type Connection, expanded, findIn, idOf, PAGE, shorten } from './client'
import { describeFault, isRefusal, isStripeError, unlessMissing } from './errors'
import { write } from './writes'

export const STRIPE = 'stripe'

/** These are paid or declined at once. The portal may also offer bank debits, which stay undecided for days. */
const CARD_TYPES = ['card', 'link']

const BRANDS: Record<string, string> = { amex: 'American Express', jcb: 'JCB', unionpay: 'UnionPay', unknown: 'Card' }

export async function storedCustomerId({ db }: Connection, payer: Payer): Promise<string | null> {
  const where = { customerId_provider: { customerId: payer.id, provider: STRIPE } }
  return (await db.providerAccount.findUnique({ where }))?.externalId ?? null
}

export async function findCustomer(connection: Connection, payer: Payer): Promise<Stripe.Customer | null> {
  const id = await storedCustomerId(connection, payer)
  if (!id) return null
  const expand = ['invoice_settings.default_payment_method']
  const customer = await unlessMissing(connection.stripe.customers.retrieve(id, { expand }))
  return customer && !customer.deleted ? customer : null
}

/** The id of the payer's Stripe customer. One that is gone is replaced, and its card forgotten. */
export async function ensureCustomer(connection: Connection, payer: Payer): Promise<string> {
  const { stripe, db } = connection
  const goneId = await storedCustomerId(connection, payer)
  const known = await findCustomer(connection, payer)
  if (known) {
    await updateDetails(connection, known, payer)
    return known.id
  }
  const earlier = stripe.customers.list({ email: payer.email, ...PAGE })
  const { id: externalId } =
    (await findIn(earlier, ({ metadata }) => metadata.wayleave_customer === payer.id)) ??
    (await write(connection, {
      name: `customer ${payer.id} after ${goneId}`,
      params: { ...detailsOf(payer), metadata: { wayleave_customer: payer.id } },
      send: (params, options) => stripe.customers.create(params, options),
    }))

  // Of two that were made at once, the first to be stored is the one.
  const account = { customerId: payer.id, provider: STRIPE }
  if (goneId) {
    const data = { externalId, cardId: null, cardLabel: null }
    await db.providerAccount.updateMany({ where: { ...account, externalId: goneId }, data })
  } else {
    await db.providerAccount.createMany({ data: { ...account, externalId }, skipDuplicates: true })
  }
  return (await storedCustomerId(connection, payer)) ?? externalId
}

function detailsOf({ name, email }: Payer): { name: string; email: string } {
  return { name: shorten(name, 256), email }
}

export async function updateDetails(connection: Connection, customer: Stripe.Customer, payer: Payer): Promise<void> {
  const params = detailsOf(payer)
  if (customer.name === params.name && customer.email === params.email) return
  await write(connection, {
    name: `details ${newId('try')}`,
    params,
    send: (params, options) => connection.stripe.customers.update(customer.id, params, options),
  })
}

/** The default if it is a card, or else the newest card. The portal can leave a customer with cards but no default. */
export async function cardOf({ stripe }: Connection, customer: Stripe.Customer): Promise<SavedCard | null> {
  const chosen = expanded(customer.invoice_settings.default_payment_method)
  const method =
    chosen && CARD_TYPES.includes(chosen.type)
      ? chosen
      : (await stripe.customers.listPaymentMethods(customer.id, { type: 'card', limit: 1 })).data[0]
  return method ? { id: method.id, label: labelOf(method) } : null
}

export async function readCard(connection: Connection, payer: Payer): Promise<SavedCard | null> {
  const customer = await findCustomer(connection, payer)
  return customer && cardOf(connection, customer)
}

/** Checkout saves a card but does not choose it. If we hear of it late, a card chosen since then stays. */
export async function adoptCard(
  connection: Connection,
  payer: Payer,
  method: Stripe.PaymentMethod | null,
): Promise<SavedCard | null> {
  const customer = await findCustomer(connection, payer)
  if (!customer) return null
  const current = expanded(customer.invoice_settings.default_payment_method)
  const isSuperseded = method && current && (current.id === method.id || current.created > method.created)
  if (!method || idOf(method.customer) !== customer.id || isSuperseded) return cardOf(connection, customer)
  await write(connection, {
    name: `default ${method.id} after ${idOf(current)}`,
    params: { invoice_settings: { default_payment_method: method.id } },
    send: (params, options) => connection.stripe.customers.update(customer.id, params, options),
  })
  return { id: method.id, label: labelOf(method) }
}

/** A guest's card belongs to no customer yet, and never takes the place of one that is saved. */
export async function adoptGuestCard(
  connection: Connection,
  payer: Payer,
  method: Stripe.PaymentMethod | null,
): Promise<SavedCard | null> {
  const customer = await findCustomer(connection, payer)
  if (!customer) return null
  const saved = await cardOf(connection, customer)
  if (!method || (saved && saved.id !== method.id)) return saved
  if (method.customer) return adoptCard(connection, payer, method)
  try {
    const attached = await write(connection, {
      name: `attach ${method.id}`,
      params: { customer: customer.id },
      send: (params, options) => connection.stripe.paymentMethods.attach(method.id, params, options),
    })
    return await adoptCard(connection, payer, attached)
  } catch (error) {
    // The payment counts even if its card cannot be kept. Later invoices are then paid at Checkout.
    if (!isRefusal(error) && !(isStripeError(error) && [402, 403].includes(error.statusCode ?? 0))) throw error
    connection.log.warn({ customer: payer.id, reason: describeFault(error) }, "a guest's card was not kept")
    return null
  }
}

export function labelOf(method: Stripe.PaymentMethod | null): string {
  if (!method?.card) return method ? capitalised(method.type) : 'Card'
  const { brand, last4 } = method.card
  return `${BRANDS[brand] ?? capitalised(brand)} ending ${last4}`
}

export function capitalised(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).replaceAll('_', ' ')
}
