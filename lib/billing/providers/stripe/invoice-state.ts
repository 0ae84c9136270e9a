import type Stripe from 'stripe'
import type { ChargeOrder, ChargeState, ReceivedPayment } from '../provider'
import { fromStripeAmount, type Objection, refusalOf } from './amounts'
import { type Connection, findIn, idOf, PAGE } from './client'
import { storedCustomerId } from './customers'
import { isRefusal, unlessMissing } from './errors'
import { toReceivedPayment } from './payments'
import { write } from './writes'

/** Kept on the invoice, so that whoever reads it later comes to the same answer. */
type WhyVoided = Objection | 'replaced'

/** The order's invoice, also if we never heard that it was made. */
export async function findInvoice(connection: Connection, order: ChargeOrder): Promise<Stripe.Invoice | null> {
  const { externalId } = order
  const known = externalId && (await unlessMissing(connection.stripe.invoices.retrieve(externalId)))
  if (known) return known
  const customer = await storedCustomerId(connection, order.payer)
  return customer ? searchInvoices(connection, order, customer) : null
}

export function searchInvoices(
  { stripe }: Connection,
  order: ChargeOrder,
  customer: string,
): Promise<Stripe.Invoice | null> {
  const fits = (invoice: Stripe.Invoice): boolean =>
    invoice.metadata?.wayleave_charge === order.id && !isDiscarded(invoice)
  return unlessMissing(findIn(stripe.invoices.list({ customer, ...PAGE }), fits))
}

/** It is over and took no money, and the order needs another. */
export function isDiscarded(invoice: Stripe.Invoice): boolean {
  if (invoice.status === 'void') return invoice.metadata?.wayleave_voided === 'replaced'
  return isSettledByBalance(invoice) && invoice.starting_balance !== 0
}

/** Paid with no money: by credit in the Stripe customer's balance, or by adding it to a debt there. */
function isSettledByBalance({ status, amount_due, starting_balance, ending_balance }: Stripe.Invoice): boolean {
  if (status !== 'paid' || ending_balance === null || ending_balance === starting_balance) return false
  return amount_due === 0 || ending_balance > 0
}

/** Leaves nothing at Stripe that could be collected beside what it reports. */
export async function stateOf(
  connection: Connection,
  order: ChargeOrder,
  invoice: Stripe.Invoice,
): Promise<ChargeState> {
  const externalId = invoice.id
  if (invoice.status === 'uncollectible') return stateOf(connection, order, await voidInvoice(connection, invoice))
  if (isSettledByBalance(invoice)) await restoreBalance(connection, invoice)
  if (isDiscarded(invoice)) return { externalId, status: 'open' }
  if (isSettledByBalance(invoice)) return { externalId, status: 'too_small' }

  if (invoice.status === 'paid') {
    const payment = await paymentOf(connection, order, invoice)
    return payment ? { externalId, status: 'paid', payment } : { externalId, status: 'cancelled' }
  }
  if (invoice.status !== 'void') return { externalId, status: 'open' }
  const why = invoice.metadata?.wayleave_voided
  if (why === 'currency' || why === 'too_large') {
    return { externalId, status: 'refused', reason: refusalOf(why, order.amountMicros, order.currency).message }
  }
  return { externalId, status: why === 'too_small' ? 'too_small' : 'cancelled' }
}

/** Null if a credit note at Stripe is all that settled it. */
async function paymentOf(
  { stripe }: Connection,
  { currency }: ChargeOrder,
  invoice: Stripe.Invoice,
): Promise<ReceivedPayment | null> {
  for await (const { payment } of stripe.invoicePayments.list({ invoice: invoice.id, ...PAGE })) {
    const id = idOf(payment.payment_intent)
    const intent = id ? await stripe.paymentIntents.retrieve(id, { expand: ['payment_method'] }) : null
    if (intent?.status === 'succeeded') return toReceivedPayment(intent, currency)
  }
  const amountMicros = fromStripeAmount(invoice.amount_due, currency)
  if (amountMicros <= 0n) return null
  return { externalId: invoice.id, amountMicros, reference: 'Marked as paid in Stripe', isOutside: true }
}

/** Stripe moves an amount that is too small onto its customer's balance. We carry it forward too, so that must go. */
async function restoreBalance(connection: Connection, invoice: Stripe.Invoice): Promise<void> {
  const { customers } = connection.stripe
  const { id, currency, starting_balance, ending_balance } = invoice
  const customer = idOf(invoice.customer)
  if (!customer) return
  const changes = customers.listBalanceTransactions(customer, PAGE)
  if (await unlessMissing(findIn(changes, ({ metadata }) => metadata?.wayleave_undoes === id))) return
  const description = 'Not collected through this balance. Wayleave keeps the account.'
  await unlessMissing(
    write(connection, {
      name: `restore balance ${id}`,
      params: {
        amount: starting_balance - (ending_balance ?? 0),
        currency,
        description,
        metadata: { wayleave_undoes: id },
      },
      send: (params, options) => customers.createBalanceTransaction(customer, params, options),
    }),
  )
}

/** Gives the invoice as it then is: void, or paid if that came first. */
export async function voidInvoice(
  connection: Connection,
  { id }: Stripe.Invoice,
  why?: WhyVoided,
): Promise<Stripe.Invoice> {
  const { invoices } = connection.stripe
  if (why) {
    await write(connection, {
      name: `mark ${id}`,
      params: { metadata: { wayleave_voided: why } },
      send: (params, options) => invoices.update(id, params, options),
    })
  }
  try {
    return await write(connection, {
      name: `void ${id}`,
      params: {},
      send: (params, options) => invoices.voidInvoice(id, params, options),
    })
  } catch (error) {
    const invoice = isRefusal(error) ? await invoices.retrieve(id) : null
    if (invoice?.status === 'paid' || invoice?.status === 'void') return invoice
    throw error
  }
}
