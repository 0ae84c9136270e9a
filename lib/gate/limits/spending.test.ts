import { afterAll, afterEach, describe, expect, onTestFinished, test } from 'vitest'
import { adjustCredit } from '@/lib/billing/adjustments'
import { billLicense } from '@/lib/billing/closing'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { getCharges } from '@/lib/billing/statement'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { getLicense } from '@/lib/licensing/licenses'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { type Lab, licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { createTestServices } from '@/test/services'
import { REDIS_KINDS, startTestRedis } from '@/test/stores'

const A_CENT = { price: { per_request: '0.01' } }
const PREPAID = { price: { per_request: '0.01', prepaid: true } }
const OPEN = { allowed_paths: ['/blog/'], rate_limit: { requests: 1_000_000, seconds: 1 } }
const UNPAID = '402 payment_required'
/** April has 30 days. */
const START = '2030-04-01T00:00:00Z'

describe.each(REDIS_KINDS)('on the %s Redis', async (kind) => {
  const redis = await startTestRedis(kind)
  const services = await createTestServices({ config: { redisUrl: redis.url } })
  const { system: admin, clock } = services
  clock.set(START)
  const origin = await startOrigin()
  await putQuay(admin, origin.url)
  const nodes = [await startNode(services), await startNode(services), await startNode(services)] as const
  const [first, second] = nodes
  const burst = async (count: number, lab: Lab, path = '/blog/a') =>
    tally(await times(count, (index) => nodes[index % nodes.length]!.crawl(path, lab.auth)))
  const cap = (lab: Lab, amount: string | null) => putSpendingCap(admin, lab.id, { amount })
  const credit = (lab: Lab, amount: string) => adjustCredit(admin, lab.id, { amount, description: 'For the test' })
  const shipped = (lab: Lab, requests: number) => expect.poll(async () => (await lab.usage()).requests).toBe(requests)
  const spent = async (lab: Lab) => (await getCharges(admin, lab.id)).usage_charges

  afterEach(() => clock.set(START))
  afterAll(async () => {
    await Promise.all(nodes.map((node) => node.stop()))
    origin.close()
    await services.close()
    await redis.close()
  })

  test('three nodes together spend exactly the cap, counting what was spent before it was set', async () => {
    const lab = await licenseLab(admin, A_CENT)
    await burst(10, lab)
    await cap(lab, '0.50')
    expect(await burst(120, lab)).toEqual({ 200: 40, [UNPAID]: 80 })
    await shipped(lab, 50)
    expect(await spent(lab)).toBe('0.50')
    expect((await first.crawl('/blog/a', lab.auth)).message).toContain('spending cap of $0.50')

    await cap(lab, '0.53')
    expect(await burst(9, lab)).toEqual({ 200: 3, [UNPAID]: 6 })
    clock.advance(30 * DAY_MS)
    expect(await burst(60, lab)).toEqual({ 200: 53, [UNPAID]: 7 })
    await cap(lab, null)
    expect(await burst(3, lab)).toEqual({ 200: 3 })
  })

  test('a dear page that does not fit is refused, a cheap one beside it is not, and each is billed at its own price', async () => {
    const lab = await licenseLab(admin, {
      price: { per_request: '0.01', paths: [{ path: '/blog/data/', per_request: '0.40' }] },
    })
    await cap(lab, '1.00')
    const [dear, cheap] = await Promise.all([burst(12, lab, '/blog/data/a'), burst(12, lab)])
    expect([dear, cheap]).toEqual([{ 200: 2, [UNPAID]: 10 }, { 200: 12 }])
    await shipped(lab, 14)
    const { lines } = (await getCharges(admin, lab.id)).month_to_date
    expect(lines.map(({ detail }) => detail)).toEqual(['12 × $0.01', '2 × $0.40'])
  })

  test('a cap of zero allows the quota, and a thousand that is paid for can be finished', async () => {
    const lab = await licenseLab(admin, {
      quota: { requests: 5, on_exceed: 'overage' },
      price: { overage_per_1000: '5' },
    })
    await cap(lab, '0')
    expect(await burst(9, lab)).toEqual({ 200: 5, [UNPAID]: 4 })
    await cap(lab, '5')
    expect(await burst(1, lab)).toEqual({ 200: 1 })
    await cap(lab, '0')
    expect(await burst(9, lab)).toEqual({ 200: 9 })
  })

  test('a request in flight holds its price, and frees it for any node if it fails', async () => {
    const lab = await licenseLab(admin, PREPAID)
    await credit(lab, '0.01')
    const held = origin.hold()
    const failing = first.crawl(held.path, lab.auth)
    const response = await held.response
    expect((await second.crawl('/blog/a', lab.auth)).message).toContain('too little prepaid credit')
    response.writeHead(500).end()
    await failing
    expect(await burst(3, lab)).toEqual({ 200: 1, [UNPAID]: 2 })
  })

  test('bytes are priced afterwards, and pass the cap by no more than the responses in flight', async () => {
    const lab = await licenseLab(admin, { price: { per_gb: (1e9 / PAGE.length).toFixed(6) } })
    await cap(lab, '2.50')
    const statuses: number[] = []
    for (const node of [...nodes, ...nodes]) statuses.push((await node.crawl('/blog/a', lab.auth)).status)
    expect(statuses).toEqual([200, 200, 200, 402, 402, 402])
  })

  test('credit is spent exactly once across the end of a month, before and after its invoice', async () => {
    const lab = await licenseLab(admin, PREPAID)
    expect(await burst(3, lab)).toEqual({ [UNPAID]: 3 })
    await credit(lab, '0.30')
    expect(await burst(12, lab)).toEqual({ 200: 12 })
    await shipped(lab, 12)
    clock.advance(30 * DAY_MS + MINUTE_MS)
    expect(await burst(30, lab)).toEqual({ 200: 18, [UNPAID]: 12 })
    await billLicense(admin, lab.id)
    expect(await burst(3, lab)).toEqual({ [UNPAID]: 3 })
    await credit(lab, '0.05')
    expect(await burst(9, lab)).toEqual({ 200: 5, [UNPAID]: 4 })
    await shipped(lab, 23)
    expect((await getCharges(admin, lab.id)).credit_left).toBe('0.00')
  })

  test("a month's fixed discount is not held against the credit while that month waits to be closed", async () => {
    const lab = await licenseLab(admin, { price: { per_request: '1', prepaid: true } })
    const { customer_id } = await getLicense(admin, lab.id)
    await grantDiscount(admin, { customer_id, name: 'Allowance', amount_off: '5', currency: 'USD' })
    await credit(lab, '3')
    expect(await burst(6, lab)).toEqual({ 200: 6 })
    clock.advance(30 * DAY_MS)
    expect(await burst(12, lab)).toEqual({ 200: 7, [UNPAID]: 5 })
  })

  test('a cap is held to after discounts, as the invoice is', async () => {
    const lab = await licenseLab(admin, { price: { base: '10', per_request: '1' } })
    const given = { customer_id: (await getLicense(admin, lab.id)).customer_id, name: 'Launch' }
    await grantDiscount(admin, { ...given, percent_off: '20' })
    await grantDiscount(admin, { ...given, amount_off: '12', currency: 'USD' })
    await cap(lab, '8')
    expect(await burst(30, lab)).toEqual({ 200: 15, [UNPAID]: 15 })
    await shipped(lab, 15)
    expect(await spent(lab)).toBe('8.00')
  })

  test('a cap covers the whole month across an upgrade, also after Redis has lost everything', async () => {
    const lab = await licenseLab(admin, A_CENT)
    await cap(lab, '0.50')
    await burst(20, lab)
    clock.advance(DAY_MS)
    await putPlan(admin, 'dearer', { name: 'Dearer', ...OPEN, price: { base: '10', per_request: '0.05' } })
    await changePlan(admin, lab.id, { plan: 'dearer' })
    await burst(2, lab)
    await shipped(lab, 22)
    await redis.start()
    const fresh = await startNode(services)
    onTestFinished(() => fresh.stop())
    expect(tally(await times(9, () => fresh.crawl('/blog/a', lab.auth)))).toEqual({ 200: 4, [UNPAID]: 5 })
    await expect.poll(() => burst(3, lab)).toEqual({ [UNPAID]: 3 })
  })

  test('while Redis is down, capped and prepaid licenses wait and the others are served', async () => {
    const link = await linkTo(redis.url)
    const node = await startNode(services, { redisUrl: link.url })
    onTestFinished(() => node.stop().then(() => link.close()))
    const [capped, prepaid, plain] = [
      await licenseLab(admin, A_CENT),
      await licenseLab(admin, PREPAID),
      await licenseLab(admin, A_CENT),
    ]
    await cap(capped, '5')
    await credit(prepaid, '5')
    const answers = () => Promise.all([capped, prepaid, plain].map((lab) => node.crawl('/blog/a', lab.auth)))
    expect(tally(await answers())).toEqual({ 200: 3 })
    link.cut()
    const waiting = { status: 503, code: 'unavailable', headers: { 'retry-after': '5' } }
    expect(await answers()).toMatchObject([waiting, waiting, { status: 200 }])
    link.restore()
    await expect.poll(async () => tally(await answers())).toEqual({ 200: 3 })
  })

  test('an unpaid invoice gives 402 from the end of its grace period, and its payment lets the next request in', async () => {
    const lab = await licenseLab(admin, { price: { base: '900', interval: 'year' } })
    await billLicense(admin, lab.id)
    clock.advance(37 * DAY_MS - 1)
    expect(await burst(3, lab)).toEqual({ 200: 3 })
    clock.advance(1)
    expect(await burst(3, lab)).toEqual({ [UNPAID]: 3 })
    const [invoice] = (await listInvoices(admin, { license_id: lab.id })).data
    await recordTransfer(admin, invoice!.id, { amount: '899.99' })
    expect(await burst(3, lab)).toEqual({ [UNPAID]: 3 })
    await recordTransfer(admin, invoice!.id)
    expect(await burst(3, lab)).toEqual({ 200: 3 })
  })

  test('an upgrade has its share of the new quota at once; a downgrade and a cancellation come by the clock, with no worker', async () => {
    const lab = await licenseLab(admin, { quota: { requests: 6 }, price: { base: '10' } })
    expect(await burst(9, lab)).toEqual({ 200: 6, '429 quota_exceeded': 3 })
    clock.advance(20 * DAY_MS)
    await putPlan(admin, 'larger', {
      name: 'Larger',
      ...OPEN,
      allowed_paths: ['*'],
      quota: { requests: 30 },
      price: { base: '20' },
    })
    await changePlan(admin, lab.id, { plan: 'larger' })
    expect(await burst(15, lab, '/docs/a')).toEqual({ 200: 10, '429 quota_exceeded': 5 })

    await changePlan(admin, lab.id, { plan: lab.plan })
    clock.advance(10 * DAY_MS)
    expect([await burst(3, lab, '/docs/a'), await burst(3, lab)]).toEqual([{ '403 not_licensed': 3 }, { 200: 3 }])
    await cancelLicense(admin, lab.id)
    clock.advance(31 * DAY_MS - 1)
    expect(await burst(3, lab)).toEqual({ 200: 3 })
    clock.advance(1)
    expect(await burst(3, lab)).toEqual({ '403 license_inactive': 3 })
  })

  test('a clock that runs behind undoes no change of plan, and reopens no closed month', async () => {
    const lab = await licenseLab(admin, { quota: { requests: 3 } })
    expect(await burst(3, lab)).toEqual({ 200: 3 })
    clock.advance(30 * DAY_MS + MINUTE_MS)
    await billLicense(admin, lab.id)
    clock.advance(-2 * MINUTE_MS)
    expect(await burst(3, lab)).toEqual({ 200: 3 })

    clock.advance(DAY_MS)
    await putPlan(admin, 'wider', { name: 'Wider', ...OPEN, allowed_paths: ['*'], price: { base: '20' } })
    await changePlan(admin, lab.id, { plan: 'wider' })
    clock.advance(-MINUTE_MS)
    expect(await burst(3, lab, '/docs/a')).toEqual({ 200: 3 })
  })

  test('requests that rolled over can be used beyond a hard quota', async () => {
    const lab = await licenseLab(admin, { quota: { requests: 6, roll_over: true } })
    await burst(2, lab)
    await shipped(lab, 2)
    clock.advance(30 * DAY_MS + MINUTE_MS)
    await billLicense(admin, lab.id)
    expect(await burst(15, lab)).toEqual({ 200: 10, '429 quota_exceeded': 5 })
  })
})
