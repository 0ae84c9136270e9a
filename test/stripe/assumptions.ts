import { randomUUID } from 'node:crypto'
import type Stripe from 'stripe'
import { expect } from 'vitest'

type Check = (stripe: Stripe, customer: string) => Promise<void>

async function draftFor(stripe: Stripe, customer: string, ...amounts: number[]): Promise<string> {
  const { id } = await stripe.invoices.create({ customer, currency: 'usd', auto_advance: false })
  for (const amount of amounts)
    await stripe.invoiceItems.create({ customer, invoice: id, currency: 'usd', amount, description: 'A line' })
  return id
}

function checkoutFor(stripe: Stripe, customer: string, unit_amount: number, currency: string) {
  const line_items = [{ quantity: 1, price_data: { currency, unit_amount, product_data: { name: 'A license' } } }]
  return stripe.checkout.sessions.create({ mode: 'payment', customer, line_items, success_url: 'https://example.com/' })
}

const refused = (call: Promise<unknown>, error: object = {}) =>
  expect(call).rejects.toMatchObject({ type: 'StripeInvalidRequestError', ...error })

/** What the product takes Stripe to do. The stand-in is held to these in every run, and Stripe in the opt-in suite. */
export const ASSUMPTIONS: Record<string, Check> = {
  async 'an unknown route, parameter or id is refused'(stripe) {
    await refused(stripe.rawRequest('GET', '/v1/no_such_things'), { statusCode: 404 })
    await refused(stripe.rawRequest('POST', '/v1/customers', { colour: 'red' }), { code: 'parameter_unknown' })
    await refused(stripe.invoices.retrieve('in_none'), { code: 'resource_missing' })
    await refused(stripe.refunds.list({ payment_intent: 'pi_none' }), { code: 'resource_missing' })
  },
  async 'a key gets its first answer again, and is refused with other parameters'(stripe, customer) {
    const options = { idempotencyKey: randomUUID() }
    const make = (currency: string) => stripe.invoices.create({ customer, currency }, options)
    expect((await make('usd')).id).toBe((await make('usd')).id)
    await expect(make('eur')).rejects.toMatchObject({ type: 'StripeIdempotencyError' })
  },
  async 'an invoice takes lines of zero and less, and only moves forward'(stripe, customer) {
    const id = await draftFor(stripe, customer, 1000, 0, -100)
    await refused(stripe.invoices.voidInvoice(id))
    expect(await stripe.invoices.finalizeInvoice(id)).toMatchObject({
      status: 'open',
      total: 900,
      amount_remaining: 900,
    })
    await refused(
      stripe.invoiceItems.create({ customer, invoice: id, currency: 'usd', amount: 1, description: 'Late' }),
    )
    await refused(stripe.invoices.del(id))
    await stripe.invoices.update(id, { metadata: { note: 'kept' } })
    expect(await stripe.invoices.voidInvoice(id)).toMatchObject({ status: 'void', metadata: { note: 'kept' } })
    await refused(stripe.invoices.pay(id))
  },
  async 'an invoice under the minimum counts as paid, and is added to the next'(stripe, customer) {
    const small = await stripe.invoices.finalizeInvoice(await draftFor(stripe, customer, 10))
    expect(small).toMatchObject({ status: 'paid', amount_due: 0, starting_balance: 0, ending_balance: 10 })
    expect(await stripe.invoices.retrieve(await draftFor(stripe, customer, 1000))).toMatchObject({
      starting_balance: 10,
    })
  },
  async 'Checkout refuses too small an amount, a fraction of a króna and an unknown currency'(stripe, customer) {
    await refused(checkoutFor(stripe, customer, 10, 'usd'), { code: 'amount_too_small' })
    await refused(checkoutFor(stripe, customer, 50_050, 'isk'))
    await refused(checkoutFor(stripe, customer, 500_000, 'irr'), { param: expect.stringContaining('currency') })
  },
  async 'a deleted customer can still be read, with a field expanded, but not billed'(stripe, customer) {
    await stripe.customers.del(customer)
    const expand = ['invoice_settings.default_payment_method']
    expect(await stripe.customers.retrieve(customer, { expand })).toMatchObject({ deleted: true })
    await refused(stripe.invoices.create({ customer, currency: 'usd' }), { code: 'resource_missing' })
  },
  async 'a checkout can be ended once'(stripe, customer) {
    const { id } = await checkoutFor(stripe, customer, 1000, 'usd')
    expect(await stripe.checkout.sessions.expire(id)).toMatchObject({ status: 'expired' })
    await refused(stripe.checkout.sessions.expire(id))
  },
}
