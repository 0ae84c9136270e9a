import { afterAll, beforeEach, expect, test } from 'vitest'
import { createCustomer } from '@/lib/licensing/customers'
import { checkAirPayCallbacks } from '@/lib/operations/checks/services'
import type { Caller } from '@/lib/platform/caller'
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { toMicros } from '@/lib/pricing/money'
import { startAirPay } from '@/test/airpay/stand-in'
import { borrowDataStore } from '@/test/data-store'
import { createTestServices } from '@/test/services'
import { openCheckout } from '../payments/checkout-opening'
import { syncDueCheckouts } from '../payments/checkouts'
import { answerAirPayCallback, MAX_CALLBACK_BYTES } from './callback'
import { catchUpWithAirPay, getAirPayStatus } from './status'
import { tryAirPay } from './trial'
import { listWaitingPages } from './waiting'

const STATUS = 'GET /v1/checkout/:id'

const airpay = await startAirPay({ now: () => services.now() })
const services = await createTestServices({ config: { airpay: airpay.config } }, borrowDataStore)
const { system, clock, db } = services
const { callbacks } = airpay
clock.set('2030-01-31T12:00:00Z')
callbacks.sendTo((request) => answerAirPayCallback(services, request))
callbacks.hold()
afterAll(() => Promise.all([airpay.close(), services.close()]))

beforeEach(async () => {
  await db.checkout.deleteMany()
  clock.advance(HOUR_MS)
  callbacks.drop()
  airpay.recover()
  airpay.changeKey()
})

const as = (caller: Caller): Context => ({ ...system, caller })
const staff = (staffRole: 'viewer' | 'admin') =>
  as({ kind: 'token', id: 'tok_1', name: 'A token', staffRole, address: null })
const withAccount = (fields: object | null, context = system): Context => ({
  ...context,
  config: { ...context.config, airpay: fields && { ...airpay.config, ...fields } },
})
let serial = 0

async function newPage() {
  const customer = await createCustomer(system, { name: `Lab ${++serial}`, email: `lab${serial}@lab.example` })
  const terms = {
    currency: 'IDR',
    amountMicros: toMicros('150000'),
    description: 'Sample credit',
    returnPath: '/dashboard',
  }
  const url = await openCheckout(system, { customerId: customer.id, purpose: 'top_up', provider: 'airpay', ...terms })
  const { id, reference_id: reference } = airpay.merchant.checkout(url)
  airpay.calls.splice(0)
  return { url, id, reference, customer, payments: () => db.payment.count({ where: { customerId: customer.id } }) }
}
type Page = Awaited<ReturnType<typeof newPage>>

const reads = () => airpay.calls.splice(0).length
const repeat = <Answer>(times: number, work: () => Promise<Answer>) => Promise.all(Array.from({ length: times }, work))

test('a callback, however often it comes, has a payment booked once, and a paid page is not read again', async () => {
  const page = await newPage()
  await airpay.pay(page.url)
  expect(await page.payments()).toBe(0)
  expect([await callbacks.deliver({ copies: 3 }), await page.payments()]).toEqual([[200, 200, 200], 1])
  reads()
  expect([await callbacks.send(callbacks.bodies.at(-1)!), reads()]).toEqual([200, 0])
})

test.each<[string, (page: Page) => Promise<number>]>([
  ['our reference, nested', ({ reference }) => callbacks.send(JSON.stringify({ data: [{ ref: reference }] }))],
  ["AirPay's id, in a form", ({ id }) => callbacks.send(`x=%00\0&checkout=${id}&y=1`)],
  ['no good signature', ({ id }) => callbacks.forge(JSON.stringify({ id }))],
])('a callback with %s prompts a query, and only the query counts', async (_name, call) => {
  const page = await newPage()
  expect([await call(page), reads(), await page.payments()]).toEqual([200, 1, 0])
  await airpay.pay(page.url)
  expect([await call(page), await page.payments()]).toEqual([200, 1])
})

test('one callback brings in money that came long after the page had ended, also if the query fails', async () => {
  const page = await newPage()
  clock.advance(30 * DAY_MS)
  await syncDueCheckouts(system)
  expect((await listWaitingPages(system)).total).toBe(0)
  airpay.payLate(page.url)
  airpay.fail(STATUS, { as: 'error', times: 2 })
  expect([await callbacks.forge(page.id), await callbacks.deliver()]).toEqual([200, [503]])
  airpay.fail(STATUS, { as: 'error' })
  await syncDueCheckouts(system)
  expect((await catchUpWithAirPay(staff('admin'))).faults.data).toMatchObject([{ kind: 'checkout' }])
  await syncDueCheckouts(system)
  expect(await page.payments()).toBe(1)
})

test('a signed callback that names nothing has the worker read the open pages, four times a minute at most', async () => {
  await newPage()
  const readsAfter = async (sending: Promise<number>) => {
    await sending
    await syncDueCheckouts(system)
    return reads()
  }
  const counts = [await readsAfter(callbacks.forge('{}'))]
  for (let times = 0; times < 5; times++) counts.push(await readsAfter(callbacks.send('{}')))
  expect(counts).toEqual([0, 1, 1, 1, 1, 0])
})

test("forged and replayed callbacks cannot flood AirPay, and forgeries do not crowd out AirPay's own", async () => {
  const page = await newPage()
  const claim = JSON.stringify({ checkout_id: page.id, status: 'successful' })
  expect([new Set(await repeat(8, () => callbacks.forge(claim))), reads()]).toEqual([new Set([200]), 2])
  await repeat(8, () => callbacks.send(claim))
  expect([reads(), await page.payments()]).toEqual([5, 0])

  clock.advance(MINUTE_MS)
  await callbacks.forge(claim)
  // As if sixty other pages had been named.
  await db.throttleCounter.updateMany({ where: { attempts: 1 }, data: { attempts: 60 } })
  const other = await newPage()
  await callbacks.forge(other.id)
  expect(reads()).toBe(0)
  await callbacks.send(other.id)
  expect(reads()).toBe(1)
})

test('a callback that is too large, or comes with AirPay unset, is refused', async () => {
  const statuses = [MAX_CALLBACK_BYTES, MAX_CALLBACK_BYTES + 1].map((size) => callbacks.send('x'.repeat(size)))
  const unset = await answerAirPayCallback(withAccount(null), new Request('http://localhost/', { method: 'POST' }))
  expect([await Promise.all(statuses), unset.status]).toEqual([[200, 413], 404])
})

test('the status says whether the key is accepted and when callbacks came, and never shows the secret', async () => {
  const page = await newPage()
  await callbacks.send('{}')
  const signedAt = new Date(system.now()).toISOString()
  expect(await checkAirPayCallbacks(system)).toEqual([])
  clock.advance(MINUTE_MS)
  await callbacks.forge(page.id)
  expect(await checkAirPayCallbacks(system)).toMatchObject([{ code: 'webhooks_failing' }])
  const status = await getAirPayStatus(staff('viewer'))
  expect(status).toMatchObject({
    status: 'connected',
    account: { currency: 'IDR', mode: null },
    callback: {
      url: 'http://localhost:3000/api/webhooks/airpay',
      signed_at: signedAt,
      unsigned_at: new Date(system.now()).toISOString(),
    },
  })
  const allowed = status.account!.methods.filter((method) => method.allowed).map(({ name }) => name)
  expect(allowed).toEqual(['ShopeePay wallet', 'SPayLater'])
  expect(JSON.stringify(status)).not.toContain(airpay.config.secretKey)

  airpay.fail(STATUS, { as: { status: 403, text: 'feature_not_allowed' } })
  airpay.fail(STATUS, { as: { status: 404, text: 'No such site', isSigned: false } })
  expect(await getAirPayStatus(system)).toMatchObject({ status: 'connected' })
  expect(await getAirPayStatus(system)).toMatchObject({ status: 'failing', failure: expect.stringContaining('404') })
  airpay.changeKey('a new key')
  expect(await getAirPayStatus(system)).toMatchObject({ status: 'failing', failure: expect.stringContaining('401') })
  expect(await getAirPayStatus(withAccount(null))).toMatchObject({ status: 'not_set', account: null })
})

test('staff find a waiting page by its reference, see why it is stuck, and have it read again', async () => {
  const [page, other] = [await newPage(), await newPage()]
  const found = async (search: string) => (await listWaitingPages(staff('viewer'), { search })).data
  expect(await found(page.reference)).toMatchObject([{ external_id: page.id, amount: '150000.00', fault: null }])
  expect([await found(other.customer.name), await found('%')]).toMatchObject([[{ external_id: other.id }], []])

  await airpay.pay(page.url)
  airpay.fail(STATUS, { as: 'wrong_signature', times: 2 })
  clock.advance(5 * SECOND_MS)
  await syncDueCheckouts(system)
  const stuck = { kind: 'checkout', reason: expect.stringContaining('not signed') }
  expect((await catchUpWithAirPay(staff('admin'))).faults.data).toMatchObject([stuck, stuck])
  await syncDueCheckouts(system)
  expect([await page.payments(), await found('')]).toMatchObject([1, [{ external_id: other.id, fault: null }]])
})

test('a trial leaves no page open, says how far it got, and is limited', async () => {
  const admin = staff('admin')
  expect(await tryAirPay(admin)).toEqual({ opened: true, cancelled: true, failure: null })
  expect(airpay.checkouts().at(-1)).toMatchObject({ status: 'cancelled', amount: 1_000_000 })
  expect(await tryAirPay(withAccount({ storeId: 'another' }, admin))).toMatchObject({
    opened: false,
    failure: expect.stringContaining('invalid_store'),
  })
  airpay.fail('POST /v1/checkout/:id/cancel', { as: 'error' })
  expect(await tryAirPay(admin)).toMatchObject({ opened: true, cancelled: false })
  await db.throttleCounter.updateMany({ data: { attempts: 20 } })
  await expect(tryAirPay(admin)).rejects.toMatchObject({ code: 'rate_limited' })
})

test('only staff look, only admins act, and not while AirPay is unset', async () => {
  for (const look of [getAirPayStatus, listWaitingPages]) {
    await expect(look(as({ kind: 'anonymous', address: null }))).rejects.toMatchObject({ code: 'unauthenticated' })
  }
  for (const act of [tryAirPay, catchUpWithAirPay]) {
    await expect(act(staff('viewer'))).rejects.toMatchObject({ code: 'forbidden' })
    await expect(act(withAccount(null))).rejects.toMatchObject({ code: 'conflict' })
  }
})
