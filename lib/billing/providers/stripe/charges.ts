import type Stripe from 'stripe'
import { type ChargeOrder, type ChargeState, PaymentRefused, type SavedCard } from '../provider'
import { refusalOf, toStripeAmount } from './amounts'
import { type Connection, idOf } from './client'
import { cardOf, findCustomer, updateDetails } from './customers'
import { isRefusal, isStripeError, objectionIn, unlessMissing } from './errors'
import { balanceFault, createDraft, finishDraft, mismatchOf } from './invoice-draft'
import { itemsOf } from './invoice-items'
import { findInvoice, isDiscarded, searchInvoices, stateOf, voidInvoice } from './invoice-state'
import { write } from './writes'

const NEEDS_CARDHOLDER = ['invoice_payment_intent_requires_action', 'authentication_required']

export async function readCharge(connection: Connection, order: ChargeOrder): Promise<ChargeState> {
  const invoice = await findInvoice(connection, order)
  return invoice ? stateOf(connection, order, invoice) : { externalId: order.externalId, status: 'open' }
}

export async function cancelCharge(connection: Connection, order: ChargeOrder): Promise<ChargeState> {
  const found = await findInvoice(connection, order)
  const ended = found && (await endInvoice(connection, found))
  const state = ended && (await stateOf(connection, order, ended))
  return state?.status === 'paid' ? state : { externalId: found?.id ?? order.externalId, status: 'cancelled' }
}

/** Null once a draft is deleted. */
async function endInvoice(
  connection: Connection,
  invoice: Stripe.Invoice,
  why?: 'replaced',
): Promise<Stripe.Invoice | null> {
  if (invoice.status !== 'draft') return invoice.status === 'open' ? voidInvoice(connection, invoice, why) : invoice
  await unlessMissing(connection.stripe.invoices.del(invoice.id))
  return null
}

/** Takes up the order's invoice wherever it was left: unmade, half built, finalised or paid. */
export async function attemptCharge(connection: Connection, order: ChargeOrder): Promise<ChargeState> {
  const customer = await findCustomer(connection, order.payer)
  let invoice = await findInvoice(connection, order)
  // No card of the new customer can pay an invoice of one that was deleted.
  if (invoice && customer && idOf(invoice.customer) !== customer.id) {
    invoice = await endInvoice(connection, invoice, 'replaced')
  }
  const state = invoice && (await stateOf(connection, order, invoice))
  if (state && state.status !== 'open') return state

  const card = customer && (await cardOf(connection, customer))
  if (!customer || !card) return { externalId: order.externalId, status: 'declined', reason: 'No card is saved.' }
  await updateDetails(connection, customer, order.payer)

  try {
    const items = itemsOf(order)
    if (invoice && isDiscarded(invoice)) invoice = await searchInvoices(connection, order, customer.id)
    invoice ??= await createDraft(connection, order, customer.id)
    await order.claimExternalId(invoice.id)
    if (invoice.status === 'draft') invoice = await finishDraft(connection, order, invoice, items)
  } catch (error) {
    const objection = objectionIn(error)
    const refusal = objection ? refusalOf(objection, order.amountMicros, order.currency) : error
    if (!(refusal instanceof PaymentRefused)) throw error
    if (invoice) await endInvoice(connection, invoice)
    const externalId = invoice?.id ?? order.externalId
    return objection === 'too_small'
      ? { externalId, status: objection }
      : { externalId, status: 'refused', reason: refusal.message }
  }
  return invoice.status === 'open' ? pay(connection, order, invoice, card) : stateOf(connection, order, invoice)
}

async function pay(
  connection: Connection,
  order: ChargeOrder,
  invoice: Stripe.Invoice,
  card: SavedCard,
): Promise<ChargeState> {
  const { invoices } = connection.stripe
  const { id } = invoice
  if (invoice.amount_remaining !== toStripeAmount(order.amountMicros, order.currency)) {
    await voidInvoice(connection, invoice, 'replaced')
    throw invoice.starting_balance ? balanceFault(order, invoice) : mismatchOf(order, invoice, invoice.amount_remaining)
  }

  let after: Stripe.Invoice
  try {
    // However often this is sent, and under whatever key, Stripe lets an invoice be paid once.
    after = await write(connection, {
      name: `pay ${id} after ${order.declines} declines`,
      params: { payment_method: card.id, off_session: true },
      send: (params, options) => invoices.pay(id, params, options),
    })
  } catch (error) {
    if (isStripeError(error) && error.statusCode === 402) {
      const reason = NEEDS_CARDHOLDER.includes(error.code ?? '')
        ? 'The bank wants the cardholder to confirm the payment.'
        : error.message
      return { externalId: id, status: 'declined', reason }
    }
    if (!isRefusal(error)) throw error
    const objection = objectionIn(error)
    after = objection ? await voidInvoice(connection, invoice, objection) : await invoices.retrieve(id)
    if (after.status === 'open') throw error
  }
  return stateOf(connection, order, after)
}
