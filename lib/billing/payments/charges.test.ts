import { expect, test } from 'vitest'
import { requestLicense } from '@/lib/licensing/license-requests'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { BOTH_TAKE, newAirPayMarket } from '@/test/airpay-market'
import { ASK } from '@/test/market'
import { MONTHLY, newStripeMarket } from '@/test/stripe-market'
import { adjustBalance } from '../adjustments'
import { createCreditNote } from '../invoices/credit-notes'
import { voidInvoice } from '../invoices/voiding'
import { runCollection, runInvoicing } from '../passes'
import { updateBillingProfile } from '../profile'
import { setAsideDisconnected } from './disconnected'
import { payByLink } from './pay-link'
import { manageCards, payForLicense, payInvoice } from './paying'
import { recordTransfer } from './payments'

const PAY = 'POST /v1/invoices/:id/pay'

/** A lab whose second invoice, for 100.00, has been declined once. */
async function newDecline() {
  const market = await newStripeMarket()
  const lab = await market.payingLab(MONTHLY, 'declined_later')
  await market.closeMonth(lab)
  const statesAtStripe = () => market.stripe.invoices().map(({ status, total }) => `${status} ${total}`)
  return { ...market, lab, statesAtStripe, invoice: await market.latestInvoice(lab) }
}

test('a later invoice is charged as a Stripe invoice with the same lines and total, which Stripe does not chase', async () => {
  const { admin, stripe, payingLab, crawl, closeMonth, hear, latestInvoice, taken } = await newStripeMarket()
  const lab = await payingLab({
    quota: { requests: 500, on_exceed: 'overage' },
    price: { base: '100', overage_per_1000: '5' },
  })
  await updateBillingProfile(admin, lab.id, { tax_rate: '19' })
  await adjustBalance(admin, lab.id, { amount: '20', currency: 'USD', description: 'Goodwill' })
  await crawl(lab, 1623)
  await closeMonth(lab)
  await hear({ copies: 2 })

  const invoice = await latestInvoice(lab)
  const [theirs] = stripe.invoices()
  expect(invoice).toMatchObject({ status: 'paid', total: '130.90', payments: [{ amount: '110.90' }] })
  expect(theirs).toMatchObject({
    status: 'paid',
    total: 11_090,
    auto_advance: false,
    collection_method: 'charge_automatically',
  })
  expect(theirs!.lines.map(({ description, amount }) => [description, amount])).toEqual([
    ...invoice.lines.map((line, index) => [`${line.description} (${line.detail})`, [0, 1000, 10_000][index]]),
    ['Tax 19%', 2090],
    ['Credit from your balance', -2000],
  ])
  expect(theirs!.lines[2]!.period.start * 1000).toBe(Date.parse(invoice.lines[2]!.period_start!))
  expect(taken()).toEqual([10_000, 11_090])
})

test('a decline is mailed, and the card tried again after 1, 2 and 3 days and then left', async () => {
  const { stripe, lab, invoice, workAfter, latestInvoice, subjectsTo } = await newDecline()
  expect(invoice).toMatchObject({
    status: 'open',
    charge: { declines: 1, failure: 'Your card has insufficient funds.' },
  })
  expect(await subjectsTo(lab.email)).toContain(`The payment for invoice ${invoice.number} failed`)
  const attempts = []
  for (let day = 1; day <= 9; day++) {
    await workAfter(DAY_MS)
    attempts.push(stripe.invoices()[0]!.attempt_count)
  }
  expect(attempts).toEqual([2, 2, 3, 3, 3, 4, 4, 4, 4])
  expect((await latestInvoice(lab)).charge).toMatchObject({ declines: 4, next_attempt_at: null })
})

test('a retry that succeeds pays the invoice', async () => {
  const { stripe, lab, workAfter, latestInvoice, statesAtStripe } = await newDecline()
  stripe.fixCards()
  await workAfter(DAY_MS)
  expect([(await latestInvoice(lab)).status, statesAtStripe()]).toEqual(['paid', ['paid 10000']])
})

test('a new card from the customer portal is tried at once, and lifts the block', async () => {
  const { system, stripe, lab, workAfter, hear, work, latestInvoice, profileOf } = await newDecline()
  const blockedFrom = async () => (await system.db.license.findFirstOrThrow()).unpaidFrom
  await workAfter(8 * DAY_MS)
  expect((await blockedFrom())!.getTime()).toBeLessThan(system.now())

  const step = await manageCards(lab.owner, lab.id)
  expect(step.next).toBe('cards')
  await stripe.useCard(step.url)
  await hear({ reversed: true })
  await work()
  expect([(await latestInvoice(lab)).status, await blockedFrom()]).toEqual(['paid', null])
  expect((await profileOf(lab)).card).toBe('Visa ending 4242')
  await manageCards(lab.owner, lab.id)
  expect(stripe.account.all('billing_portal.configuration')).toHaveLength(1)
})

test('a bank debit chosen in the customer portal is not taken for a card', async () => {
  const { stripe, payingLab, hear, closeMonth, profileOf } = await newStripeMarket()
  const lab = await payingLab()
  stripe.addCard(lab.stripeId)
  const [card, debit] = stripe.account.all('payment_method')
  Object.assign(debit!, { type: 'sepa_debit', card: undefined })
  await hear()
  await closeMonth(lab)
  expect((await profileOf(lab)).card).toBe('Visa ending 4242')
  expect(stripe.payments().map(({ payment_method }) => payment_method)).toEqual([card!.id, card!.id])
})

test('a card that needs its holder is paid at Checkout, and no retry runs while that is open', async () => {
  const { stripe, lab, invoice, advance, workAfter, hear, work, latestInvoice, statesAtStripe, taken } =
    await newDecline()
  stripe.declineCards('authentication_required')
  await workAfter(DAY_MS)
  expect((await latestInvoice(lab)).charge?.failure).toBe('The bank wants the cardholder to confirm the payment.')

  stripe.fixCards()
  advance(2 * DAY_MS - MINUTE_MS)
  const { url } = await payInvoice(lab.member, invoice.id)
  await workAfter(2 * MINUTE_MS)
  await stripe.useCard(url)
  await hear()
  await work()
  expect([(await latestInvoice(lab)).status, statesAtStripe(), taken()]).toEqual([
    'paid',
    ['void 10000'],
    [10_000, 10_000],
  ])
})

test('an abandoned checkout only puts the retry off', async () => {
  const { stripe, lab, invoice, advance, workAfter, latestInvoice } = await newDecline()
  stripe.fixCards()
  advance(DAY_MS)
  await payInvoice(lab.member, invoice.id)
  await workAfter(0)
  expect((await latestInvoice(lab)).status).toBe('open')
  await workAfter(HOUR_MS)
  expect((await latestInvoice(lab)).status).toBe('paid')
})

test('an invoice that is paid twice keeps both payments, with the second in the balance', async () => {
  const { stripe, lab, invoice, hear, work, latestInvoice, profileOf } = await newDecline()
  const { url } = await payInvoice(lab.member, invoice.id)
  stripe.fixCards()
  stripe.chargeInvoice(stripe.invoices()[0]!.id)
  await stripe.useCard(url)
  await hear({ reversed: true, copies: 2 })
  await work()
  expect(await latestInvoice(lab)).toMatchObject({
    status: 'paid',
    payments: [{ amount: '100.00' }, { amount: '100.00' }],
  })
  expect((await profileOf(lab)).balances).toEqual([{ currency: 'USD', amount: '100.00' }])
})

test('a credit note or a part paid by transfer replaces the open charge with one for the rest', async () => {
  const { admin, stripe, lab, invoice, hear, work, latestInvoice, statesAtStripe } = await newDecline()
  await createCreditNote(admin, invoice.id, { amount: '30', reason: 'An outage' })
  await work()
  await hear()
  await work()
  stripe.fixCards()
  await recordTransfer(admin, invoice.id, { amount: '45' })
  await work()
  await work()
  expect(statesAtStripe()).toEqual(['void 10000', 'void 7000', 'paid 2500'])
  expect((await latestInvoice(lab)).status).toBe('paid')
})

test.each(['voided', 'paid by transfer', 'moved to transfer'])(
  'once an invoice is %s, its card is not charged',
  async (how) => {
    const { admin, stripe, lab, invoice, workAfter, hear, statesAtStripe, taken } = await newDecline()
    if (how === 'voided') await voidInvoice(admin, invoice.id, { reason: 'A mistake' })
    else if (how === 'paid by transfer') await recordTransfer(admin, invoice.id)
    else await updateBillingProfile(admin, lab.id, { pays_by_transfer: true })
    stripe.fixCards()
    await workAfter(DAY_MS)
    await hear()
    await workAfter(DAY_MS)
    expect([statesAtStripe(), taken()]).toEqual([['void 10000'], [10_000]])
  },
)

test('money taken in the moment that the invoice is voided goes to the balance', async () => {
  const { admin, stripe, lab, invoice, workAfter, latestInvoice, profileOf } = await newDecline()
  stripe.fixCards()
  stripe.fail(PAY, { as: () => voidInvoice(admin, invoice.id, { reason: 'A mistake' }) })
  await workAfter(DAY_MS)
  expect([(await latestInvoice(lab)).status, (await profileOf(lab)).balances]).toEqual([
    'void',
    [{ currency: 'USD', amount: '100.00' }],
  ])
})

test('an amount under the minimum is not sent, and is charged with the next invoice', async () => {
  const { stripe, payingLab, crawl, closeMonth, invoicesOf, taken } = await newStripeMarket()
  const lab = await payingLab({ price: { per_request: '0.01' } })
  await crawl(lab, 49)
  await closeMonth(lab)
  expect(stripe.invoices()).toEqual([])
  await crawl(lab, 1)
  await closeMonth(lab)
  expect([(await invoicesOf(lab)).map(({ status }) => status), taken()]).toEqual([['carried', 'paid'], [50]])
})

test('workers that race, and webhooks meanwhile, charge each invoice once', async () => {
  const { system, stripe, payingLab, clock, hear, latestInvoice, taken } = await newStripeMarket()
  const labs = [await payingLab(), await payingLab(), await payingLab()]
  clock.set('2030-03-01T00:00:00Z')
  await runInvoicing(system)
  await stripe.webhooks.release()
  await Promise.all([runCollection(system), runCollection(system), runCollection(system)])
  await hear()
  expect([stripe.invoices().length, taken().length]).toEqual([3, 6])
  for (const lab of labs)
    expect(await latestInvoice(lab)).toMatchObject({ status: 'paid', payments: [{ amount: '100.00' }] })
})

test.each(['POST /v1/invoices', 'POST /v1/invoiceitems', 'POST /v1/invoices/:id/finalize', PAY])(
  'a worker that stalls at %s, while another takes over, charges nothing twice',
  async (route) => {
    const { stripe, payingLab, closeMonth, workAfter, latestInvoice, taken } = await newStripeMarket()
    const lab = await payingLab()
    stripe.fail(route, { as: () => workAfter(6 * MINUTE_MS) })
    await closeMonth(lab)
    expect(stripe.invoices()).toMatchObject([{ status: 'paid', lines: [{ amount: 10_000 }] }])
    expect([(await latestInvoice(lab)).payments.length, taken()]).toEqual([1, [10_000, 10_000]])
  },
)

test("one customer's failure stops nobody else's, and staff hear of one that lasts", async () => {
  const { admin, stripe, payingLab, closeMonth, workAfter, latestInvoice, subjectsTo } = await newStripeMarket()
  const [unlucky, lucky] = [await payingLab(), await payingLab()]
  stripe.fail('POST /v1/invoices', {
    as: 'error',
    times: 99,
    when: ({ params }) => params.customer === unlucky.stripeId,
  })
  await closeMonth(unlucky)
  const stuck = await latestInvoice(unlucky)
  expect((await latestInvoice(lucky)).status).toBe('paid')
  expect(stuck.charge).toMatchObject({ declines: 0, failure: expect.stringContaining('will be tried again') })

  for (let round = 0; round < 13; round++) await workAfter(5 * MINUTE_MS)
  expect((await subjectsTo(admin.caller.email)).filter((subject) => subject.includes('stuck'))).toEqual([
    `The charge for invoice ${stuck.number} is stuck`,
  ])
  // An erasure finds a notice by such a link.
  const notice = await admin.db.outboxMessage.findFirstOrThrow({ where: { subject: { contains: 'stuck' } } })
  expect(notice.body).toContain(`/admin/invoices/${stuck.id}`)
  stripe.recover()
  await workAfter(5 * MINUTE_MS)
  expect((await latestInvoice(unlucky)).status).toBe('paid')
})

test('connecting AirPay stops no saved card, and one whose card goes is sent a link', async () => {
  const market = await newAirPayMarket({ currency: 'SGD' })
  const { system, stripe, connectOnly, closeMonth, hear, work, taken, linkMailedTo, latestInvoice } = market
  connectOnly('stripe')
  const lab = await market.payingLab(BOTH_TAKE)
  connectOnly('stripe', 'airpay')
  await closeMonth(lab)
  await hear()
  expect([taken(), market.airpay.calls, await linkMailedTo(lab.email)]).toEqual([[15_000_000, 15_000_000], [], null])

  stripe.declineCards()
  await closeMonth(lab)
  await system.db.providerAccount.updateMany({ data: { cardId: null, cardLabel: null } })
  market.advance(HOUR_MS)
  await work()
  expect((await market.subjectsTo(lab.email)).at(-1)).toContain('will not be charged to your card')
  await market.payAt(await payByLink(market.anonymous, (await linkMailedTo(lab.email))!))
  expect(await latestInvoice(lab)).toMatchObject({ status: 'paid', payments: [{ provider: 'airpay' }] })
})

test('a card holder whose currency Stripe refuses is sent to AirPay, for the first invoice and the next', async () => {
  const market = await newAirPayMarket()
  const holder = await market.payingLab()
  // Stripe could move the half rupiah, and AirPay cannot.
  const plan = await market.newPlan({ price: { currency: 'IDR', base: '150000.50' } })
  const license = await requestLicense(holder.owner, holder.id, { ...ASK, plan })
  const latest = () => market.latestInvoice({ ...holder, license })
  const { url } = await payForLicense(holder.owner, license.id)
  expect((await payForLicense(holder.owner, license.id)).url).toBe(url)
  await market.payAt(url)
  expect(await latest()).toMatchObject({ status: 'paid', due: '0.00' })
  await market.closeMonth({ ...holder, license })
  expect((await market.mails(holder.email)).filter(({ body }) => body.includes('/pay/'))).toHaveLength(1)
  await market.payAt((await payInvoice(holder.owner, (await latest()).id)).url)
  expect([market.takenByAirPay(), (await market.profileOf(holder)).balances]).toEqual([[15_000_000, 15_000_100], []])
})

test('when Stripe is disconnected under a charge, the invoice can be paid through AirPay', async () => {
  const market = await newAirPayMarket({ currency: 'SGD' })
  market.connectOnly('stripe')
  const lab = await market.payingLab(BOTH_TAKE, 'declined_later')
  await market.closeMonth(lab)
  market.connectOnly('airpay')
  await setAsideDisconnected(market.system)
  await setAsideDisconnected(market.system)
  expect((await market.subjectsTo(lab.email)).filter((one) => one.includes('will not be charged'))).toHaveLength(1)
  await market.payAt(await payByLink(market.anonymous, (await market.linkMailedTo(lab.email))!))
  expect((await market.latestInvoice(lab)).status).toBe('paid')
})
