import type Stripe from 'stripe'
import { z } from 'zod'
import type { Account, Card } from './account'
import { checkCurrency, invalid } from './refusals'
import { fits, flag, integer, metadata, page, paging, route, type Shape, text } from './route'

/** The two cards that the pages offer. Both pay while their holder is there. */
export const CARDS = {
  working: { brand: 'visa', last4: '4242' },
  declined_later: { brand: 'visa', last4: '0341' },
}
export type CardName = keyof typeof CARDS

export function newCard(account: Account, name: CardName, customer: string | null): Card {
  const card = account.add<Card>({
    ...account.fresh('pm'),
    object: 'payment_method',
    type: 'card',
    customer,
    card: { ...CARDS[name] },
  })
  if (name === 'declined_later') account.declines.set(card.id, 'insufficient_funds')
  if (customer) account.emit('payment_method.attached', card)
  return card
}

/** What the customer portal does with a new card. */
export function addDefaultCard(account: Account, customerId: string, name: CardName): void {
  const customer = account.get('customer', customerId)
  customer.invoice_settings.default_payment_method = newCard(account, name, customerId).id
  account.emit('customer.updated', customer)
}

export function removeCards(account: Account, customerId: string): void {
  account.get('customer', customerId).invoice_settings.default_payment_method = null
  for (const card of account.all('payment_method').filter(({ customer }) => customer === customerId)) {
    card.customer = null
    account.emit('payment_method.detached', card)
  }
}

export function deleteCustomer(account: Account, id: string): Stripe.DeletedCustomer {
  removeCards(account, id)
  account.emit('customer.deleted', account.get('customer', id))
  account.deletedCustomers.add(id)
  return { id, object: 'customer', deleted: true }
}

export function attachedCard(account: Account, id: string, customer: string, param: string): Card {
  const card = account.get('payment_method', id, param)
  if (card.customer !== customer) throw invalid(`The customer has no payment method with the ID ${id}.`, { param })
  return card
}

const person = { name: text(256).optional(), email: z.email().max(512).optional() }
const feature = z.strictObject({ enabled: flag })

export const customerRoutes = [
  route('POST /v1/customers', { ...person, metadata } satisfies Shape<Stripe.CustomerCreateParams>, (account, params) =>
    account.add({
      ...account.fresh('cus'),
      object: 'customer',
      ...params,
      email: params.email ?? null,
      invoice_settings: { default_payment_method: null, custom_fields: null, footer: null, rendering_options: null },
    }),
  ),
  route(
    'GET /v1/customers',
    { ...paging, email: text(512).optional() } satisfies Shape<Stripe.CustomerListParams>,
    (account, params) =>
      page(
        account
          .all('customer')
          .filter(({ id, email }) => fits(email, params.email) && !account.deletedCustomers.has(id)),
        params,
      ),
  ),
  route('DELETE /v1/customers/:id', {}, (account, _params, id) => deleteCustomer(account, id)),
  route('GET /v1/customers/:id', {}, (account, _params, id) =>
    account.deletedCustomers.has(id)
      ? ({ id, object: 'customer', deleted: true } satisfies Stripe.DeletedCustomer)
      : account.get('customer', id),
  ),
  route(
    'POST /v1/customers/:id',
    {
      ...person,
      invoice_settings: z.strictObject({ default_payment_method: text() }).optional(),
    } satisfies Shape<Stripe.CustomerUpdateParams>,
    (account, { invoice_settings, ...fields }, id) => {
      const customer = account.get('customer', id)
      if (invoice_settings) {
        attachedCard(account, invoice_settings.default_payment_method, id, 'invoice_settings[default_payment_method]')
      }
      Object.assign(customer, fields)
      Object.assign(customer.invoice_settings, invoice_settings)
      account.emit('customer.updated', customer)
      return customer
    },
  ),
  route(
    'GET /v1/customers/:id/payment_methods',
    { ...paging, type: z.literal('card').optional() } satisfies Shape<Stripe.CustomerListPaymentMethodsParams>,
    (account, params, id) => {
      account.get('customer', id)
      return page(
        account.all('payment_method').filter(({ customer, type }) => customer === id && fits(type, params.type)),
        params,
      )
    },
  ),
  route(
    'POST /v1/payment_methods/:id/attach',
    { customer: text() } satisfies Shape<Stripe.PaymentMethodAttachParams>,
    (account, { customer }, id) => {
      const card = account.get('payment_method', id)
      if (card.customer) throw invalid('The payment method has already been attached to a customer.')
      card.customer = account.get('customer', customer, 'customer').id
      account.emit('payment_method.attached', card)
      return card
    },
  ),
  route('GET /v1/customers/:id/balance_transactions', paging, (account, params, id) => {
    account.get('customer', id)
    return page(
      account.all('customer_balance_transaction').filter(({ customer }) => customer === id),
      params,
    )
  }),
  route(
    'POST /v1/customers/:id/balance_transactions',
    {
      amount: integer,
      currency: text(),
      description: text(350).optional(),
      metadata,
    } satisfies Shape<Stripe.CustomerCreateBalanceTransactionParams>,
    (account, params, id) => {
      checkCurrency(params.currency)
      return account.changeBalance({ ...params, customer: account.get('customer', id).id, type: 'adjustment' })
    },
  ),
  route(
    'GET /v1/billing_portal/configurations',
    { ...paging, active: flag.optional() } satisfies Shape<Stripe.BillingPortal.ConfigurationListParams>,
    (account, params) =>
      page(
        account.all('billing_portal.configuration').filter(({ active }) => fits(active, params.active)),
        params,
      ),
  ),
  route(
    'POST /v1/billing_portal/configurations',
    {
      features: z.strictObject({
        payment_method_update: feature,
        invoice_history: feature.optional(),
      } satisfies Shape<Stripe.BillingPortal.ConfigurationCreateParams.Features>),
      metadata,
    } satisfies Shape<Stripe.BillingPortal.ConfigurationCreateParams>,
    (account, { metadata }) =>
      account.add({ ...account.fresh('bpc'), object: 'billing_portal.configuration', active: true, metadata }),
  ),
  route(
    'POST /v1/billing_portal/sessions',
    {
      customer: text(),
      // Stripe needs none once the account's owner has saved a default. This account's has not.
      configuration: text(),
      return_url: z.url(),
    } satisfies Shape<Stripe.BillingPortal.SessionCreateParams>,
    (account, { customer, configuration, return_url }) => {
      account.get('customer', customer, 'customer')
      account.get('billing_portal.configuration', configuration, 'configuration')
      const base = account.fresh('bps')
      const url = `${account.url}/portal/${base.id}`
      return account.add({ ...base, object: 'billing_portal.session', customer, return_url, url })
    },
  ),
]
