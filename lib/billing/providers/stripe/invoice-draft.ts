import type Stripe from 'stripe'
import { formatMicros } from '@/lib/pricing/money'
import type { ChargeOrder } from '../provider'
import { fromStripeAmount, toStripeAmount } from './amounts'
import { type Connection, idOf, PAGE, readAll } from './client'
import type { Item } from './invoice-items'
import { write } from './writes'

export function createDraft(connection: Connection, order: ChargeOrder, customer: string): Promise<Stripe.Invoice> {
  return write(connection, {
    name: `invoice ${order.id} after ${order.externalId}`,
    params: {
      customer,
      currency: order.currency.toLowerCase(),
      description: `Invoice ${order.invoiceNumber}`,
      // Stripe neither sends it, nor charges it, nor reminds anybody. Nor does it add items, discounts or tax.
      collection_method: 'charge_automatically',
      auto_advance: false,
      pending_invoice_items_behavior: 'exclude',
      discounts: '',
      automatic_tax: { enabled: false },
      metadata: { wayleave_charge: order.id, wayleave_invoice: order.invoiceId, wayleave_number: order.invoiceNumber },
    },
    send: (params, options) => connection.stripe.invoices.create(params, options),
  })
}

/** Adds the items that the draft lacks, and finalises it if it then asks for just what is owed. */
export async function finishDraft(
  connection: Connection,
  order: ChargeOrder,
  { id, customer, currency }: Stripe.Invoice,
  items: Item[],
): Promise<Stripe.Invoice> {
  const { invoices, invoiceItems } = connection.stripe
  const present = await readAll(invoiceItems.list({ invoice: id, ...PAGE }))
  for (const [position, item] of items.entries()) {
    const metadata = { wayleave_line: String(position) }
    if (present.some((one) => one.metadata?.wayleave_line === metadata.wayleave_line)) continue
    await write(connection, {
      name: `line ${position} of ${id}`,
      params: { ...item, invoice: id, customer: idOf(customer) ?? undefined, currency, discountable: false, metadata },
      send: (params, options) => invoiceItems.create(params, options),
    })
  }

  const draft = await invoices.retrieve(id)
  if (draft.status !== 'draft') return draft
  if (draft.total !== toStripeAmount(order.amountMicros, order.currency)) {
    await invoices.del(id)
    throw mismatchOf(order, draft, draft.total)
  }
  if (draft.starting_balance !== 0) throw balanceFault(order, draft)
  return write(connection, {
    name: `finalize ${id}`,
    params: { auto_advance: false },
    send: (params, options) => invoices.finalizeInvoice(id, params, options),
  })
}

export function mismatchOf({ amountMicros, currency }: ChargeOrder, { id }: Stripe.Invoice, amount: number): Error {
  const [asked, owed] = [fromStripeAmount(amount, currency), amountMicros].map((micros) =>
    formatMicros(micros, currency),
  )
  return new Error(`Stripe's invoice ${id} came to ${asked} instead of ${owed}, so it was not charged.`)
}

export function balanceFault({ currency }: ChargeOrder, { customer, starting_balance }: Stripe.Invoice): Error {
  const amount = formatMicros(fromStripeAmount(Math.abs(starting_balance), currency), currency)
  return new Error(
    `The Stripe customer ${idOf(customer)} has a ${starting_balance < 0 ? 'credit' : 'debt'} of ${amount} there, which would change the charge. Set that balance to zero in Stripe, and adjust the balance here instead.`,
  )
}
