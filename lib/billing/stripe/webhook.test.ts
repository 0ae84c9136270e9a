import { pino } from 'pino'
import { expect, test } from 'vitest'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { newMarket } from '@/test/market'
import { MONTHLY, newStripeMarket } from '@/test/stripe-market'
import { payForLicense } from '../payments/paying'
import { listDeliveries } from './deliveries'
import { reconcileStripe } from './reconciliation'
import { MAX_DELIVERIES, pruneStripeRecords } from './records'
import { catchUpWithStripe, getStripeStatus } from './status'
import { answerStripeWebhook, MAX_EVENT_BYTES } from './webhook'

function post(body: string, signature?: string): Request {
  return new Request('http://localhost/', {
    method: 'POST',
    body,
    headers: signature ? { 'stripe-signature': signature } : {},
  })
}

test('only a fresh signature over the very bytes is accepted, and junk leaves no row', async () => {
  const { system, stripe, askingLab, advance, statusOf } = await newStripeMarket()
  const lab = await askingLab()
  await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url)
  const body = JSON.stringify({ ...stripe.webhooks.events.at(-1), note: 'Café' }, null, 2)
  const sign = (text: string) => stripe.webhooks.sign(text)
  const statusFor = async (request: Request) => (await answerStripeWebhook(system, request)).status
  const stale = sign(body)
  advance(6 * MINUTE_MS)

  const junk = [
    post(body),
    post(body, 'nonsense'),
    post(body, stale),
    post(JSON.stringify(JSON.parse(body)), sign(body)),
  ]
  for (const request of [...junk, post('{', sign('{')), post('{}', sign('{}'))])
    expect(await statusFor(request)).toBe(400)
  const huge = ' '.repeat(MAX_EVENT_BYTES + 1)
  expect(await statusFor(post(huge, sign(huge)))).toBe(413)
  expect([await statusOf(lab), (await listDeliveries(system)).total]).toEqual(['pending', 0])
  expect((await getStripeStatus(system)).webhook).toMatchObject({
    received_at: null,
    rejected_at: '2030-01-31T12:06:00.000Z',
  })

  expect([await statusFor(post(body, sign(body))), await statusOf(lab)]).toEqual([200, 'active'])
})

test("an event's own account of things is not believed, and other applications' events change nothing", async () => {
  const { system, stripe, askingLab, statusOf, hear } = await newStripeMarket()
  const lab = await askingLab()
  await payForLicense(lab.owner, lab.license.id)
  const session = stripe.account.all('checkout.session')[0]!
  stripe.webhooks.emit('checkout.session.completed', { ...session, status: 'complete', payment_status: 'paid' })
  stripe.webhooks.emit('checkout.session.completed', { ...session, id: 'cs_other' })
  stripe.webhooks.emit('invoice.paid', { id: 'in_other', customer: session.customer })
  stripe.webhooks.emit('customer.updated', { id: 'cus_other' })
  stripe.webhooks.emit('refund.created', { id: 're_other', payment_intent: 'pi_other' })
  await hear()
  expect(await stripe.webhooks.send({ ...stripe.webhooks.events[0]!, id: 'evt_1', type: 'payout.paid' })).toBe(200)

  expect([await statusOf(lab), await system.db.payment.count()]).toEqual(['pending', 0])
  expect((await listDeliveries(system, { outcome: 'ignored' })).total).toBe(5)
  expect((await listDeliveries(system, { search: session.id, outcome: 'handled' })).data).toMatchObject([
    { type: 'checkout.session.completed' },
  ])
})

test('an event that cannot be acted on gets a 5xx, is listed as failed, and counts when it comes again', async () => {
  const { system, stripe, askingLab, statusOf } = await newStripeMarket()
  const lab = await askingLab()
  await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url)
  const completions = async () => (await listDeliveries(system, { search: 'completed' })).data
  stripe.fail('GET /v1/checkout/sessions/:id', { as: 'error' })
  expect(await stripe.webhooks.deliver()).toEqual([200, 503])
  expect(await completions()).toMatchObject([{ outcome: 'failed', failure: expect.stringContaining('500') }])

  expect([await stripe.webhooks.deliver(), await statusOf(lab)]).toEqual([[200], 'active'])
  expect(await completions()).toMatchObject([{ outcome: 'handled', failure: null, deliveries: 2 }])
})

test('a late webhook does not bring back a card that was replaced, and a removed card is forgotten', async () => {
  const { stripe, askingLab, advance, hear, profileOf } = await newStripeMarket()
  const lab = await askingLab()
  await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url, 'declined_later')
  const { id } = stripe.account.all('customer')[0]!
  advance(MINUTE_MS)
  stripe.addCard(id, 'working')
  await hear({ reversed: true })
  expect((await profileOf(lab)).card).toBe('Visa ending 4242')
  stripe.removeCards(id)
  await hear()
  expect((await profileOf(lab)).card).toBeNull()
})

test("the reconciliation brings in what never came, also after months, and one customer's failure stops no other", async () => {
  const { system, stripe, payingLab, advance, latestInvoice, profileOf } = await newStripeMarket()
  const [broken, refunded, disputed] = [
    await payingLab(),
    await payingLab(),
    await payingLab(MONTHLY, 'declined_later'),
  ]
  const [first, second, third] = stripe.payments().map(({ id }) => id)
  const last = async () => (await getStripeStatus(system)).reconciliation
  await reconcileStripe(system)
  stripe.refund(second!, 1000)
  stripe.refund(first!, 2000)
  const dispute = stripe.dispute(third!)
  stripe.addCard(disputed.stripeId)
  advance(200 * DAY_MS)

  stripe.fail('GET /v1/refunds', { as: 'error', when: ({ params }) => params.payment_intent === first })
  await reconcileStripe(system)
  expect(await last()).toMatchObject({ found: 3, failure: expect.stringContaining(first!) })
  expect((await latestInvoice(refunded)).credit_notes).toMatchObject([{ total: '10.00' }])
  expect((await profileOf(disputed)).card).toBe('Visa ending 4242')

  await reconcileStripe(system)
  expect((await latestInvoice(broken)).credit_notes).toMatchObject([{ total: '20.00' }])
  stripe.closeDispute(dispute.id, 'lost')
  await reconcileStripe(system)
  expect((await latestInvoice(disputed)).status).toBe('open')
  await reconcileStripe(system)
  expect(await last()).toMatchObject({ found: 0, failure: null })
})

test('a refused key shows as failing, with what is stuck, and is in no log, row or answer', async () => {
  let logged = ''
  const log = pino({}, { write: (line) => void (logged += line) })
  const { admin, viewer, stripe, payingLab, askingLab, closeMonth, dump } = await newStripeMarket({ log })
  const lab = await payingLab()
  expect(await getStripeStatus(viewer)).toMatchObject({ status: 'connected', mode: 'test', account_id: 'acct_standin' })

  stripe.revokeKey()
  await closeMonth(lab)
  const newcomer = await askingLab()
  await expect(payForLicense(newcomer.owner, newcomer.license.id)).rejects.toMatchObject({
    code: 'provider_unavailable',
  })
  stripe.refund(stripe.payments()[0]!.id)
  await stripe.webhooks.deliver()
  const status = await catchUpWithStripe(admin)

  const failure = 'Stripe answered 401: Invalid API Key provided: sk_test_redacted'
  expect(status).toMatchObject({ status: 'failing', failure, reconciliation: { failure }, faults: { total: 2 } })
  expect(status.faults.data).toMatchObject([
    { kind: 'charge', invoice_number: 'INV-00002', reason: failure, next_try_at: status.reconciliation!.at },
    { kind: 'checkout', customer_id: newcomer.id, reason: failure, next_try_at: null },
  ])
  expect(logged).toContain(failure)
  expect([logged, await dump(), JSON.stringify(status)].join()).not.toContain(stripe.config.secretKey.slice(-8))
})

test('with Stripe unset, staff still get the URL and events, and nobody else gets anything', async () => {
  const { system, admin, viewer, anonymous, newLab } = await newMarket()
  expect(await getStripeStatus(viewer)).toMatchObject({
    status: 'not_set',
    webhook: {
      url: 'http://localhost:3000/api/webhooks/stripe',
      events: expect.arrayContaining(['checkout.session.completed']),
    },
  })
  expect((await answerStripeWebhook(system, post('{}', 't=1,v1=a'))).status).toBe(404)
  await expect(catchUpWithStripe(admin)).rejects.toMatchObject({ code: 'conflict' })
  await expect(catchUpWithStripe(viewer)).rejects.toMatchObject({ code: 'forbidden' })
  const { owner } = await newLab()
  for (const read of [getStripeStatus, listDeliveries]) {
    await expect(read(owner)).rejects.toMatchObject({ code: 'forbidden' })
    await expect(read(anonymous)).rejects.toMatchObject({ code: 'unauthenticated' })
  }
})

test('deliveries are pruned by number and by age', async () => {
  const { system, advance } = await newMarket()
  const { db } = system
  const ids = Array.from({ length: MAX_DELIVERIES + 3 }, (_, index) => `dlv_${String(index).padStart(5, '0')}`)
  const receivedAt = new Date(system.now())
  await db.stripeDelivery.createMany({
    data: ids.map((id) => ({ id, eventId: id, type: 'invoice.paid', outcome: 'ignored', receivedAt })),
  })
  await pruneStripeRecords(system)
  expect((await db.stripeDelivery.findFirstOrThrow({ orderBy: { id: 'asc' } })).id).toBe('dlv_00003')
  advance(31 * DAY_MS)
  await pruneStripeRecords(system)
  expect(await db.stripeDelivery.count()).toBe(0)
})
