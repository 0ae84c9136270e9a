import Stripe from 'stripe'
import { expect, test } from 'vitest'
import { forTest } from '../scoped'
import { ASSUMPTIONS } from './assumptions'
import { startStripe } from './stand-in'

async function newClient() {
  const standIn = await forTest(startStripe())
  const settings = { protocol: 'http', host: '127.0.0.1', port: new URL(standIn.url).port, telemetry: false } as const
  const stripe = new Stripe(standIn.config.secretKey, settings)
  return { standIn, stripe, customer: (await stripe.customers.create({ name: 'A lab' })).id }
}

test.each(Object.entries(ASSUMPTIONS))('%s', async (_name, check) => {
  const { stripe, customer } = await newClient()
  await check(stripe, customer)
})

test('a bad key, another API version, a 251st item and too short a checkout are refused', async () => {
  const { stripe, customer } = await newClient()
  await expect(stripe.customers.list({}, { apiKey: 'sk_test_other' })).rejects.toMatchObject({ statusCode: 401 })
  await expect(stripe.customers.list({}, { apiVersion: '2020-08-27' })).rejects.toThrow('speaks only')
  const soon = {
    customer,
    currency: 'usd',
    success_url: 'http://localhost/',
    expires_at: Math.floor(Date.now() / 1000) + 60,
  }
  await expect(stripe.checkout.sessions.create({ mode: 'setup', ...soon })).rejects.toMatchObject({
    param: 'expires_at',
  })

  const { id: invoice } = await stripe.invoices.create({ customer, currency: 'usd' })
  const add = () => stripe.invoiceItems.create({ customer, invoice, currency: 'usd', amount: 1, description: 'A line' })
  for (let count = 0; count < 250; count++) await add()
  await expect(add()).rejects.toThrow('at most 250')
})

test('an error is repeated for its key until the key is forgotten', async () => {
  const { standIn, stripe } = await newClient()
  const create = () => stripe.customers.create({ name: 'Another' }, { idempotencyKey: 'one' })
  standIn.fail('POST /v1/customers', { as: 'error' })
  for (let tries = 0; tries < 2; tries++) await expect(create()).rejects.toMatchObject({ statusCode: 500 })
  standIn.forgetKeys()
  expect(await create()).toMatchObject({ name: 'Another' })
})
