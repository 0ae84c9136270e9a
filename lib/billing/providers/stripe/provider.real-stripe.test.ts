import { expect, onTestFinished, test } from 'vitest'
import { HOUR_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { toMicros } from '@/lib/pricing/money'
import { newMarket } from '@/test/market'
import { ASSUMPTIONS } from '@/test/stripe/assumptions'
import type { ChargeOrder } from '../provider'
import { connect } from './client'
import { ensureCustomer } from './customers'
import { unlessMissing } from './errors'
import { createStripeProvider } from './provider'

// Not part of `npm test`. It makes test-mode objects in the account that STRIPE_TEST_KEY belongs to.

const secretKey = process.env.STRIPE_TEST_KEY ?? ''
if (!/^[sr]k_test_/.test(secretKey)) throw new Error('Set STRIPE_TEST_KEY to a test key. A live key is refused.')
const config = { secretKey, webhookSecret: 'whsec_unused', apiUrl: 'https://api.stripe.com' }

async function newAccount() {
  const { system, clock, newLab } = await newMarket({ config: { stripe: config, outbound: 'public' } })
  clock.set(Date.now())
  const payer = await newLab()
  const connection = connect(system, config)
  const { stripe } = connection
  const customer = await ensureCustomer(connection, payer)
  onTestFinished(async () => {
    await unlessMissing(stripe.customers.del(customer))
  })
  const provider = createStripeProvider(system, config)

  /** An order that remembers its invoice, as a charge does. */
  function orderOf(currency: string, ...amounts: string[]): ChargeOrder {
    const micros = amounts.map((amount) => (amount.startsWith('-') ? -toMicros(amount.slice(1)) : toMicros(amount)))
    const period = { startMs: Date.now() - HOUR_MS, endMs: Date.now() }
    const order: ChargeOrder = {
      id: newId('chr'),
      externalId: null,
      payer,
      invoiceId: newId('inv'),
      invoiceNumber: 'TEST-00001',
      currency,
      lines: micros.map((amountMicros) => ({ description: 'Ω'.repeat(600), period, amountMicros })),
      amountMicros: micros.reduce((sum, amount) => sum + amount),
      declines: 0,
      claimExternalId: async (id) => void (order.externalId = id),
    }
    return order
  }

  return {
    stripe,
    customer,
    payer,
    provider,
    cards: provider.cards!,
    online: provider.online!,
    orderOf,
    saveCard: (name: string) => stripe.paymentMethods.attach(name, { customer }),
    forgetKeys: () => system.db.stripeWrite.deleteMany(),
  }
}

test.each(Object.entries(ASSUMPTIONS))('%s', async (_name, check) => {
  const { stripe, customer } = await newAccount()
  await check(stripe, customer)
})

test.each([0n, 25_000_000n])('a checkout for %s millionths opens once, and can be closed', async (amountMicros) => {
  const { online, payer, forgetKeys } = await newAccount()
  const urls = { returnUrl: 'https://example.com/back', cancelUrl: 'https://example.com/' }
  const expiresAt = new Date(Date.now() + HOUR_MS)
  const order = {
    id: newId('cko'),
    externalId: null,
    payer,
    currency: 'USD',
    amountMicros,
    description: 'A license',
    expiresAt,
    ...urls,
  }
  const { externalId } = await online.openCheckout(order)
  await forgetKeys()
  expect((await online.openCheckout(order)).externalId).toBe(externalId)
  expect(await online.readCheckout({ ...order, externalId })).toEqual({ status: 'open' })
  expect(await online.closeCheckout({ ...order, externalId })).toEqual({ status: 'expired' })
})

test('an invoice is charged once and refunded once, with the keys forgotten in between', async () => {
  const { provider, cards, online, orderOf, saveCard, forgetKeys } = await newAccount()
  await saveCard('pm_card_visa')
  const order = orderOf('USD', '100', '0', '-12.50')
  const state = await cards.attemptCharge(order)
  if (state.status !== 'paid') throw new Error(`The charge is ${state.status}.`)
  expect(state.payment).toMatchObject({ amountMicros: 87_500_000n, reference: 'Visa ending 4242' })

  const paymentExternalId = state.payment.externalId
  const refund = { id: newId('ref'), externalId: null, paymentExternalId, currency: 'USD', amountMicros: 10_000_000n }
  await provider.refund(refund)
  await forgetKeys()
  await provider.refund(refund)
  expect(await cards.attemptCharge({ ...order, externalId: null })).toEqual(state)
  expect((await online.readPayment!(paymentExternalId, 'USD')).refunds).toMatchObject([{ orderId: refund.id }])
})

// Stripe takes a wrong exponent without a word, so also look at these four payments in its dashboard.
test.each([
  ['JPY', '1000', 1000],
  ['ISK', '1000', 100_000],
  ['UGX', '50000', 5_000_000],
  ['MGA', '50000', 50_000],
])('%s %s is charged as %i', async (currency, amount, sent) => {
  const { stripe, cards, orderOf, saveCard } = await newAccount()
  await saveCard('pm_card_visa')
  const order = orderOf(currency, amount)
  expect((await cards.attemptCharge(order)).status).toBe('paid')
  const invoice = await stripe.invoices.retrieve(order.externalId!)
  expect(invoice.amount_paid).toBe(sent)
})

test.each(['pm_card_chargeCustomerFail', 'pm_card_authenticationRequired'])(
  '%s is a decline, and the charge can be cancelled',
  async (card) => {
    const { cards, orderOf, saveCard } = await newAccount()
    await saveCard(card)
    const order = orderOf('USD', '100')
    expect((await cards.attemptCharge(order)).status).toBe('declined')
    expect((await cards.cancelCharge(order)).status).toBe('cancelled')
  },
)

test('an amount that Stripe finds too small leaves no balance there', async () => {
  const { stripe, customer, cards, orderOf, saveCard } = await newAccount()
  await saveCard('pm_card_visa')
  expect((await cards.attemptCharge(orderOf('USD', '0.10'))).status).toBe('too_small')
  expect(await stripe.customers.retrieve(customer)).toMatchObject({ balance: 0 })
})

test('an invoice paid out of band is told from one paid by card', async () => {
  const { stripe, cards, orderOf, saveCard } = await newAccount()
  await saveCard('pm_card_chargeCustomerFail')
  const order = orderOf('USD', '100')
  await cards.attemptCharge(order)
  await stripe.invoices.pay(order.externalId!, { paid_out_of_band: true })
  expect(await cards.readCharge(order)).toMatchObject({ payment: { amountMicros: 100_000_000n, isOutside: true } })
})

test('a dispute is read with its payment', async () => {
  const { cards, online, orderOf, saveCard } = await newAccount()
  await saveCard('pm_card_createDispute')
  const state = await cards.attemptCharge(orderOf('USD', '100'))
  if (state.status !== 'paid') throw new Error(`The charge is ${state.status}.`)
  const disputes = async () => (await online.readPayment!(state.payment.externalId, 'USD')).disputes
  await expect
    .poll(disputes, { interval: 3000, timeout: 90_000 })
    .toMatchObject([{ status: 'open', amountMicros: 100_000_000n }])
})

test('the customer portal opens with nothing set up in the dashboard', async () => {
  const { cards, payer } = await newAccount()
  expect(await cards.manageCardsUrl(payer, 'https://example.com/')).toMatch(/^https:/)
})
