import { expect, test } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { MONTHLY, newStripeMarket } from '@/test/stripe-market'
import { manageCards } from '../../payments/paying'
import { getStripeStatus } from '../../stripe/status'
import { providerNamed } from '../choose'

const FINALIZE = 'POST /v1/invoices/:id/finalize'
const RETRY_MS = 5 * MINUTE_MS

async function newMarket(plan: object = MONTHLY, card?: 'declined_later') {
  const market = await newStripeMarket()
  const lab = await market.payingLab(plan, card)
  return {
    ...market,
    lab,
    statesAtStripe: () => market.stripe.invoices().map(({ status, total }) => `${status} ${total}`),
    reasons: async () => (await getStripeStatus(market.system)).faults.data.map(({ reason }) => reason),
  }
}

test('whichever write fails or loses its answer, and with the key forgotten, one invoice is paid once', async () => {
  const { stripe, lab, crawl, closeMonth, workAfter, latestInvoice, taken } = await newMarket()
  let months = 0
  for (const route of ['POST /v1/invoices', 'POST /v1/invoiceitems', FINALIZE, 'POST /v1/invoices/:id/pay']) {
    for (const as of ['error', 'error_after', 'lost_answer'] as const) {
      const isLost = as === 'lost_answer'
      // The SDK itself tries once more after a lost answer.
      stripe.fail(route, { as, times: isLost ? 2 : 1, when: ({ params }) => params.amount !== '3' })
      await crawl(lab, 3)
      await closeMonth(lab)
      expect((await latestInvoice(lab)).status, `${as} at ${route}`).toBe('open')
      if (isLost) stripe.forgetKeys()
      await workAfter(RETRY_MS)

      expect(await latestInvoice(lab), `${as} at ${route}`).toMatchObject({
        status: 'paid',
        payments: [{ amount: '100.03' }],
      })
      expect(stripe.invoices().slice(months++)).toMatchObject([
        { status: 'paid', lines: [{ amount: 3 }, { amount: 10_000 }] },
      ])
    }
  }
  expect(taken()).toEqual([10_000, ...Array(12).fill(10_003)])
})

test('every write carries a key that was stored before it was sent, the pinned version and no telemetry', async () => {
  const { system, stripe, lab, closeMonth } = await newMarket()
  let storedFirst = 0
  stripe.fail(FINALIZE, {
    as: async () => {
      storedFirst = await system.db.stripeWrite.count({ where: { key: stripe.calls.at(-1)!.idempotencyKey } })
    },
  })
  await closeMonth(lab)
  await manageCards(lab.owner, lab.id)

  const stored = (await system.db.stripeWrite.findMany()).map(({ key }) => key)
  const sent = stripe.calls.filter(({ route }) => route.startsWith('POST')).map(({ idempotencyKey }) => idempotencyKey)
  expect([storedFirst, sent.length]).toEqual([1, 9])
  expect(new Set(sent)).toEqual(new Set(stored))
  for (const { headers } of stripe.calls) {
    expect(headers['stripe-version']).toBe('2026-11-18.endive')
    expect(JSON.stringify(headers)).not.toContain('telemetry')
  }
})

test('each currency reaches Stripe in its own unit, and what is finer than that is carried forward', async () => {
  const { stripe, payingLab, workAt, latestInvoice, profileOf } = await newStripeMarket()
  const prices = { JPY: '100', ISK: '500', UGX: '5000', HUF: '200.45', MGA: '5000.60', KWD: '5.124' }
  const labs = []
  for (const [currency, base] of Object.entries(prices)) labs.push(await payingLab({ price: { currency, base } }))
  await workAt('2030-03-01T00:00:00Z')

  const takenFrom = (customer: string) => stripe.payments().filter((one) => one.customer === customer)
  expect(
    labs.map(({ stripeId }) => takenFrom(stripeId).map(({ amount, currency }) => `${amount} ${currency}`)),
  ).toEqual([
    ['100 jpy', '100 jpy'],
    ['50000 isk', '50000 isk'],
    ['500000 ugx', '500000 ugx'],
    ['20045 huf', '20045 huf'],
    ['5000 mga', '5001 mga'],
    ['5120 kwd', '5120 kwd'],
  ])
  for (const lab of labs) expect((await latestInvoice(lab)).status).toBe('paid')
  expect((await Promise.all(labs.map(profileOf))).flatMap(({ balances }) => balances)).toEqual([
    { currency: 'MGA', amount: '-0.20' },
    { currency: 'KWD', amount: '-0.008' },
  ])
})

test('an invoice of over 250 lines is charged in full, also when it is taken up half built', async () => {
  const { system, stripe, lab } = await newMarket()
  const lines = Array.from({ length: 260 }, () => ({
    description: 'é'.repeat(600),
    period: null,
    amountMicros: 1_000_000n,
  }))
  const order = {
    id: 'chr_1',
    externalId: null,
    payer: lab,
    invoiceId: 'inv_1',
    invoiceNumber: 'INV-1',
    currency: 'USD',
  }
  const attempt = () =>
    providerNamed(system, 'stripe').cards!.attemptCharge({
      ...order,
      lines,
      amountMicros: 260_000_000n,
      declines: 0,
      claimExternalId: async () => {},
    })
  stripe.fail('POST /v1/invoiceitems', { as: 'error_after', when: () => stripe.invoices()[0]!.lines.length === 120 })
  await expect(attempt()).rejects.toThrow('Stripe answered 500')
  stripe.forgetKeys()

  expect(await attempt()).toMatchObject({ status: 'paid', payment: { amountMicros: 260_000_000n } })
  expect(stripe.invoices()[0]!.lines.slice(249)).toMatchObject([
    { amount: 1100, description: '11 more lines: see invoice INV-1' },
  ])
})

test("what Stripe finds too small is taken off its customer's balance, and collected once with the next invoice", async () => {
  const { stripe, lab, crawl, closeMonth, workAfter, hear, invoicesOf, taken } = await newMarket({
    price: { per_request: '0.01' },
  })
  stripe.account.minimums.usd = 70
  stripe.fail('POST /v1/customers/:id/balance_transactions', { as: 'error_after' })
  await crawl(lab, 60)
  await closeMonth(lab)
  await hear({ copies: 2 })
  await workAfter(RETRY_MS)
  expect(stripe.account.balanceOf(lab.stripeId, 'usd')).toBe(0)

  await crawl(lab, 15)
  await closeMonth(lab)
  expect([(await invoicesOf(lab)).map(({ status }) => status), taken()]).toEqual([['carried', 'paid'], [75]])
})

test('an amount that has become too small by the time it is charged is carried forward too', async () => {
  const { stripe, lab, crawl, closeMonth, latestInvoice, statesAtStripe, hear } = await newMarket({
    price: { per_request: '0.01' },
  })
  stripe.fail('POST /v1/invoices/:id/pay', { as: () => (stripe.account.minimums.usd = 70) })
  stripe.fail('POST /v1/invoices/:id/void', { as: 'error_after' })
  await crawl(lab, 60)
  await closeMonth(lab)
  await hear()
  expect([(await latestInvoice(lab)).status, statesAtStripe()]).toEqual(['carried', ['void 60']])
})

test.each([
  { amount: 2500, isLate: false },
  { amount: 2500, isLate: true },
  { amount: -2500, isLate: true },
  { amount: -50_000, isLate: true },
])('a balance at Stripe holds the charge up, and never changes it: %o', async ({ amount, isLate }) => {
  const { stripe, lab, closeMonth, workAfter, hear, latestInvoice, reasons, taken } = await newMarket()
  const adjust = (by: number) => stripe.adjustBalance(lab.stripeId, by)
  if (isLate) stripe.fail(FINALIZE, { as: () => adjust(amount) })
  else adjust(amount)
  await closeMonth(lab)
  await hear()
  await workAfter(RETRY_MS)
  expect(await reasons()).toEqual([expect.stringContaining('Set that balance to zero in Stripe')])
  expect([stripe.account.balanceOf(lab.stripeId, 'usd'), taken()]).toEqual([amount, [10_000]])

  adjust(-amount)
  await workAfter(RETRY_MS)
  expect([(await latestInvoice(lab)).status, taken(), await reasons()]).toEqual(['paid', [10_000, 10_000], []])
})

test('a draft that was changed at Stripe is thrown away, not charged', async () => {
  const { stripe, lab, crawl, closeMonth, workAfter, reasons, statesAtStripe } = await newMarket()
  stripe.fail('POST /v1/invoiceitems', {
    when: ({ params }) => params.amount === '10000',
    as: () => (stripe.invoices()[0]!.lines[0]!.amount += 500),
  })
  await crawl(lab, 3)
  await closeMonth(lab)
  expect([await reasons(), statesAtStripe()]).toEqual([[expect.stringContaining('$105.03 instead of $100.03')], []])
  await workAfter(RETRY_MS)
  expect(statesAtStripe()).toEqual(['paid 10003'])
})

test('an invoice that is marked as paid at Stripe counts as a transfer, with or without a webhook', async () => {
  const { stripe, lab, closeMonth, workAfter, hear, latestInvoice } = await newMarket(MONTHLY, 'declined_later')
  for (const learn of [() => hear({ copies: 2 }), () => workAfter(HOUR_MS)]) {
    await closeMonth(lab)
    stripe.payOutOfBand(stripe.invoices().at(-1)!.id)
    await learn()
    expect(await latestInvoice(lab)).toMatchObject({
      status: 'paid',
      payments: [{ provider: 'transfer', amount: '100.00', reference: 'Marked as paid in Stripe' }],
    })
  }
})

test.each(['voidInvoice', 'markUncollectible'] as const)(
  'after %s at Stripe the invoice is still owed, and both sides are told',
  async (act) => {
    const { admin, stripe, lab, closeMonth, workAfter, hear, latestInvoice, subjectsTo, statesAtStripe } =
      await newMarket(MONTHLY, 'declined_later')
    await closeMonth(lab)
    stripe[act](stripe.invoices()[0]!.id)
    await hear({ copies: 2 })
    expect(await subjectsTo(lab.email)).toContain('Invoice INV-00002 will not be charged to your card')
    stripe.fixCards()
    await workAfter(DAY_MS)
    expect([await latestInvoice(lab), statesAtStripe()]).toMatchObject([
      { status: 'open', charge: null },
      ['void 10000'],
    ])
    expect((await subjectsTo(admin.caller.email)).filter((subject) => subject.includes('will not be'))).toHaveLength(1)
  },
)

test.each([
  [{ currency: 'IRR', per_request: '100' }, 'Stripe takes no payments in IRR'],
  [{ per_request: '1000000' }, '$1,000,000.00 is more than Stripe can charge'],
])('a charge that Stripe will never take ends, with the reason mailed: %o', async (price, reason) => {
  const { system, admin, stripe, lab, crawl, closeMonth, latestInvoice, mails } = await newMarket({ price })
  await crawl(lab, 1)
  await closeMonth(lab)
  expect(await latestInvoice(lab)).toMatchObject({ status: 'open', charge: null })
  for (const to of [lab.email, admin.caller.email]) expect((await mails(to)).at(-1)!.body).toContain(reason)
  expect(stripe.invoices().filter(({ status }) => status !== 'void')).toEqual([])
  expect(await system.db.charge.count({ where: { status: 'open' } })).toBe(0)
})

test.each(['deleteCustomer', 'becomeAnotherAccount'] as const)(
  'after %s, the card is gone, and a new one pays what is open',
  async (act) => {
    const { stripe, lab, closeMonth, workAfter, hear, work, latestInvoice, profileOf, system } = await newMarket(
      MONTHLY,
      'declined_later',
    )
    await closeMonth(lab)
    stripe[act](lab.stripeId)
    await workAfter(DAY_MS)
    expect((await latestInvoice(lab)).charge).toMatchObject({ declines: 2, failure: 'No card is saved.' })
    expect((await profileOf(lab)).card).toBeNull()

    await stripe.useCard((await manageCards(lab.owner, lab.id)).url)
    await hear()
    await work()
    await hear()
    expect(await latestInvoice(lab)).toMatchObject({ status: 'paid', payments: [{ amount: '100.00' }] })
    expect(stripe.invoices().filter(({ status }) => status !== 'void')).toMatchObject([{ status: 'paid' }])
    expect((await system.db.providerAccount.findFirstOrThrow()).externalId).not.toBe(lab.stripeId)
  },
)
