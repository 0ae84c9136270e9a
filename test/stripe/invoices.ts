import type Stripe from 'stripe'
import { z } from 'zod'
import type { Account, Invoice, InvoicePayment } from './account'
import { attachedCard } from './customers'
import { takePayment } from './payments'
import { checkChargeable, checkCurrency, invalid, Refusal } from './refusals'
import { fits, flag, integer, metadata, page, paging, route, type Shape, switchedOff, text } from './route'

const MAX_ITEMS = 250

/** Until it is finalised, an invoice follows its items and the customer's balance. */
export function currentInvoice(account: Account, id: string, param?: string): Invoice {
  const invoice = account.get('invoice', id, param)
  if (invoice.status !== 'draft') return invoice
  invoice.total = itemsOf(account, id).reduce((sum, { amount }) => sum + amount, 0)
  invoice.starting_balance = account.balanceOf(invoice.customer, invoice.currency)
  invoice.amount_due = invoice.amount_remaining = Math.max(invoice.total + invoice.starting_balance, 0)
  return invoice
}

export function itemsOf(account: Account, invoiceId: string) {
  return account.all('invoiceitem').filter(({ invoice }) => invoice === invoiceId)
}

function inState(invoice: Invoice, ...states: Stripe.Invoice.Status[]): Invoice {
  if (states.includes(invoice.status!)) return invoice
  throw invalid(`This invoice is ${invoice.status}. Only one that is ${states.join(' or ')} allows this.`)
}

/** The customer's balance is applied. What is then too small to charge goes onto that balance, and counts as paid. */
function finalize(account: Account, invoice: Invoice): Invoice {
  const { customer, currency, total, starting_balance } = inState(invoice, 'draft')
  const owed = total + starting_balance
  const isCharged = owed >= (account.minimums[currency] ?? 1)
  invoice.ending_balance = isCharged ? 0 : owed
  invoice.amount_due = invoice.amount_remaining = isCharged ? owed : 0
  invoice.status = isCharged ? 'open' : 'paid'
  const amount = invoice.ending_balance - starting_balance
  const type = !isCharged && owed > 0 ? 'invoice_too_small' : 'applied_to_invoice'
  if (amount !== 0) account.changeBalance({ customer, currency, amount, type, metadata: {} })
  account.emit('invoice.finalized', invoice)
  if (!isCharged) account.emit('invoice.paid', invoice)
  return invoice
}

export function markPaid(account: Account, invoice: Invoice, payment: InvoicePayment['payment']): Invoice {
  const amount_paid = inState(invoice, 'open', 'uncollectible').amount_remaining
  const base = account.fresh('inpay')
  account.add({ ...base, object: 'invoice_payment', invoice: invoice.id, status: 'paid', amount_paid, payment })
  Object.assign(invoice, { status: 'paid', amount_paid, amount_remaining: 0 } satisfies Partial<Invoice>)
  account.emit('invoice.paid', invoice)
  return invoice
}

export function voidInvoice(account: Account, invoice: Invoice): Invoice {
  const { customer, currency, starting_balance: amount } = inState(invoice, 'open', 'uncollectible')
  if (amount !== 0) account.changeBalance({ customer, currency, amount, type: 'unapplied_from_invoice', metadata: {} })
  invoice.status = 'void'
  account.emit('invoice.voided', invoice)
  return invoice
}

export function payInvoice(account: Account, invoice: Invoice, cardId: string | null): Invoice {
  const { customer, currency, amount_remaining: amount } = inState(invoice, 'open', 'uncollectible')
  if (!cardId) throw invalid('The customer has no default payment method.')
  attachedCard(account, cardId, customer, 'payment_method')
  checkChargeable(amount, currency, account.minimums[currency])
  invoice.attempt_count++
  const decline_code = account.declines.get(cardId)
  if (decline_code) {
    account.emit('invoice.payment_failed', invoice)
    throw decline_code === 'authentication_required'
      ? new Refusal(402, 'This payment needs an action.', {
          type: 'card_error',
          code: 'invoice_payment_intent_requires_action',
        })
      : new Refusal(402, 'Your card has insufficient funds.', {
          type: 'card_error',
          code: 'card_declined',
          decline_code,
        })
  }
  const intent = takePayment(account, { amount, currency, customer, payment_method: cardId, metadata: {} })
  return markPaid(account, invoice, { type: 'payment_intent', payment_intent: intent.id })
}

export const invoiceRoutes = [
  route(
    'POST /v1/invoices',
    {
      customer: text(),
      currency: text(),
      description: text(1500).optional(),
      collection_method: z.enum(['charge_automatically', 'send_invoice']).default('charge_automatically'),
      auto_advance: flag.default(false),
      pending_invoice_items_behavior: z.literal('exclude').optional(),
      automatic_tax: switchedOff,
      discounts: z.literal('').optional(),
      metadata,
    } satisfies Shape<Stripe.InvoiceCreateParams>,
    (account, { customer, currency, description = null, collection_method, auto_advance, metadata }) => {
      account.get('customer', customer, 'customer')
      checkCurrency(currency)
      const given = { customer, currency, description, collection_method, auto_advance, metadata }
      const sums = { total: 0, amount_due: 0, amount_paid: 0, amount_remaining: 0 }
      const start = { status: 'draft', attempt_count: 0, starting_balance: 0, ending_balance: null } as const
      const { id } = account.add({ ...account.fresh('in'), object: 'invoice', ...given, ...sums, ...start })
      return currentInvoice(account, id)
    },
  ),
  route(
    'GET /v1/invoices',
    { ...paging, customer: text() } satisfies Shape<Stripe.InvoiceListParams>,
    (account, params) => {
      account.get('customer', params.customer, 'customer')
      const invoices = account.all('invoice').filter(({ customer }) => customer === params.customer)
      return page(
        invoices.map(({ id }) => currentInvoice(account, id)),
        params,
      )
    },
  ),
  route('GET /v1/invoices/:id', {}, (account, _params, id) => currentInvoice(account, id)),
  route('POST /v1/invoices/:id', { metadata } satisfies Shape<Stripe.InvoiceUpdateParams>, (account, params, id) => {
    const invoice = currentInvoice(account, id)
    Object.assign(invoice.metadata, params.metadata)
    return invoice
  }),
  route('DELETE /v1/invoices/:id', {}, (account, _params, id): Stripe.DeletedInvoice => {
    inState(currentInvoice(account, id), 'draft')
    for (const thing of [{ id }, ...itemsOf(account, id)]) account.things.delete(thing.id)
    return { id, object: 'invoice', deleted: true }
  }),
  route(
    'POST /v1/invoices/:id/finalize',
    { auto_advance: flag.optional() } satisfies Shape<Stripe.InvoiceFinalizeInvoiceParams>,
    (account, params, id) => Object.assign(finalize(account, currentInvoice(account, id)), params),
  ),
  route(
    'POST /v1/invoices/:id/pay',
    { payment_method: text().optional(), off_session: flag.optional() } satisfies Shape<Stripe.InvoicePayParams>,
    (account, params, id) => {
      const invoice = currentInvoice(account, id)
      const { default_payment_method } = account.get('customer', invoice.customer, 'customer').invoice_settings
      return payInvoice(account, invoice, params.payment_method ?? default_payment_method)
    },
  ),
  route('POST /v1/invoices/:id/void', {}, (account, _params, id) => voidInvoice(account, currentInvoice(account, id))),
  route(
    'POST /v1/invoiceitems',
    {
      customer: text(),
      invoice: text(),
      amount: integer,
      currency: text(),
      description: text(500),
      discountable: flag.optional(),
      period: z.strictObject({ start: integer, end: integer }).optional(),
      metadata,
    } satisfies Shape<Stripe.InvoiceItemCreateParams>,
    (account, { period, ...item }) => {
      const invoice = inState(currentInvoice(account, item.invoice, 'invoice'), 'draft')
      if (item.customer !== invoice.customer) throw invalid("The invoice is another customer's.", { param: 'invoice' })
      if (item.currency !== invoice.currency) throw invalid('An invoice has one currency.', { param: 'invoice' })
      if (period && period.end < period.start) throw invalid('The period ends before it starts.', { param: 'period' })
      if (itemsOf(account, invoice.id).length >= MAX_ITEMS) throw invalid(`An invoice has at most ${MAX_ITEMS} items.`)
      const { id, created } = account.fresh('ii')
      return account.add({ id, object: 'invoiceitem', ...item, period: period ?? { start: created, end: created } })
    },
  ),
  route(
    'GET /v1/invoiceitems',
    { ...paging, invoice: text() } satisfies Shape<Stripe.InvoiceItemListParams>,
    (account, params) => page(itemsOf(account, account.get('invoice', params.invoice, 'invoice').id), params),
  ),
  route(
    'GET /v1/invoice_payments',
    {
      ...paging,
      invoice: text().optional(),
      status: z.enum(['paid', 'open', 'canceled']).optional(),
      payment: z.strictObject({ type: z.literal('payment_intent'), payment_intent: text() }).optional(),
    } satisfies Shape<Stripe.InvoicePaymentListParams>,
    (account, params) => {
      const wanted = ({ invoice, status, payment }: InvoicePayment) =>
        fits(invoice, params.invoice) &&
        fits(status, params.status) &&
        fits(payment.payment_intent, params.payment?.payment_intent)
      return page(account.all('invoice_payment').filter(wanted), params)
    },
  ),
]
