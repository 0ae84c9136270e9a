import type { ServerResponse } from 'node:http'
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { loadTasks } from '@/app/admin/to-do'
import { markProfileKeyCompromised, rotateProfileKey } from '@/lib/commerce/keys/keys'
import { claimDelivery, LEASE_MS } from '@/lib/commerce/orders/deliveries/attempt'
import { MOST_AT_ONCE_PER_ORIGIN } from '@/lib/commerce/orders/deliveries/pass'
import { POST_TIMEOUT_MS, postOnce } from '@/lib/commerce/orders/deliveries/post'
import {
  countOrdersGivenUp,
  listOrderDeliveries,
  pruneOrderDeliveries,
  resendOrder,
  resendOrders,
} from '@/lib/commerce/orders/deliveries/records'
import { pauseAfterMs } from '@/lib/commerce/orders/deliveries/schedule'
import { orderIdOf } from '@/lib/commerce/orders/ids'
import { getOrder, listOrders } from '@/lib/commerce/orders/records'
import { blockPlatform, unblockPlatform } from '@/lib/commerce/platforms/blocking'
import { endLinks } from '@/lib/identity/agents/link-ending'
import { changeGate } from '@/lib/licensing/gate-change'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { createOutbound } from '@/lib/platform/outbound'
import { approveErasure } from '@/lib/privacy/erasure/approval'
import { askForErasure } from '@/lib/privacy/erasure/requests'
import { recordFiles } from '@/lib/privacy/export/account-files'
import { runPrivacyRequests } from '@/lib/privacy/passes'
import { addOrder } from '@/test/orders'
import { newBuyer, type TestBuyer } from '@/test/ucp/buying'
import type { TestPlatform } from '@/test/ucp/platform'
import { useUcpPortal } from '@/test/ucp/portal'
import { verifiedOrders, verifyWebhook } from '@/test/ucp/webhooks'
import { sendOrderWebhooks } from './webhooks'

const portal = useUcpPortal()
const staff = () => portal.services.system
const work = () => sendOrderWebhooks(staff())
const advance = (ms: number) => portal.services.clock.advance(ms)
let free: { planId: string; planVersionId: string }

beforeAll(async () => {
  portal.services.clock.set(Date.now())
  await portal.newPlan()
  const { id, planId } = await portal.services.db.planVersion.findFirstOrThrow()
  free = { planId, planVersionId: id }
})
afterEach(() => portal.services.db.purchase.deleteMany())

const answering =
  (status: number, headers = {}) =>
  (_: unknown, response: ServerResponse) =>
    void response.writeHead(status, headers).end()
const headersOf = async (platform: TestPlatform, name: string) =>
  (await platform.deliveries()).map(({ headers }) => headers[name])

/** Its webhooks get no answer until they are released. */
function hang(platform: TestPlatform) {
  const held: ServerResponse[] = []
  platform.answerWebhook = (_, response) => void held.push(response)
  return {
    held,
    release(status = 200) {
      platform.answerWebhook = null
      for (const response of held) response.writeHead(status).end()
    },
  }
}

/** Its license is a bare row: what leads up to an order is tested with the order itself. */
async function newOrder(placer?: TestPlatform, buyer?: TestBuyer) {
  const { db, now } = portal.services
  const platform = placer ?? (await portal.newPlatform())
  const [licenseId, at] = [newId('lcn'), new Date(now())]
  const customerId = buyer?.customerId ?? (await portal.addCustomer())
  await db.license.createMany({
    data: { id: licenseId, customerId, ...free, status: 'active', createdAt: at, startedAt: at },
  })
  const checkoutId = await addOrder(portal.services, licenseId, platform)
  const id = orderIdOf(checkoutId)
  return {
    id,
    checkoutId,
    platform,
    licenseId,
    end: () => db.license.updateMany({ where: { id: licenseId }, data: { status: 'ended', endedAt: new Date(now()) } }),
    state: async () => (await getOrder(staff(), id)).webhook,
    log: async () => (await listOrderDeliveries(staff(), id)).data,
  }
}

describe('sending', () => {
  test("the whole order goes out signed, in its checkout's version, when it is placed and when it changes", async () => {
    const version = '2026-04-08'
    const { id, platform, licenseId, end } = await newOrder(await portal.newPlatform({ version }))
    await work()
    await portal.services.db.license.updateMany({ where: { id: licenseId }, data: { cancelsAt: null } })
    await work()
    await end()
    await work()
    expect(await verifiedOrders(platform)).toMatchObject([
      { id, ucp: { version }, adjustments: [] },
      { id, ucp: { version }, adjustments: [{ type: 'cancellation' }] },
    ])
    const [first, second] = await headersOf(platform, 'webhook-timestamp')
    expect([Number(second) - Number(first), new Set(await headersOf(platform, 'webhook-id')).size]).toEqual([1, 2])

    const sent = (await platform.deliveries())[0]!
    const forged = { ...sent, headers: { ...sent.headers, 'webhook-timestamp': second } }
    await expect(verifyWebhook(platform, forged)).rejects.toThrow('the signature verifies')
  })

  test('an idle pass is one query, and a platform without a webhook is sent nothing', async () => {
    const { id, state } = await newOrder({ ...(await portal.newPlatform()), webhookUrl: null! })
    const queries = vi.spyOn(portal.services.pool, 'query')
    await work()
    expect(queries).toHaveBeenCalledTimes(1)
    queries.mockRestore()
    expect(await state()).toBe('none')
    await expect(resendOrder(staff(), id)).rejects.toMatchObject({ code: 'conflict' })
  })

  test('a failure is retried as it was for three days, then given up and put on the to-do list', async () => {
    const { platform, state, log } = await newOrder()
    const toDo = async () => (await loadTasks(staff())).filter(({ href }) => href.includes('/orders'))
    platform.answerWebhook = answering(503)
    const pausesMs = Array.from({ length: 11 }, (_, place) => pauseAfterMs(place + 1)!)
    expect(pausesMs).toEqual(pausesMs.toSorted((one, other) => one - other))
    expect(pausesMs.reduce((sum, ms) => sum + ms) / DAY_MS).toBeCloseTo(3, 1)
    await work()
    advance(pausesMs[0]!)
    await work()
    const { orderDelivery } = portal.services.db
    expect(await orderDelivery.findFirst()).toMatchObject({ failures: 2, status: 'pending' })
    await orderDelivery.updateMany({ data: { failures: pausesMs.length } })
    advance(pausesMs[1]!)
    await work()
    expect([await state(), await toDo()]).toMatchObject([
      'given_up',
      [{ title: '1 order has not reached its platform' }],
    ])
    expect((await log())[0]!.attempts[0]).toMatchObject({ number: 3, outcome: 'failed', problem: 'It answered 503.' })

    expect(await resendOrders(staff(), { webhook: 'given_up' })).toEqual({ orders: 1 })
    await work()
    await work()
    expect([await state(), await countOrdersGivenUp(staff())]).toEqual(['pending', 0])
    const sent = await platform.deliveries()
    const events = sent.map(({ headers, raw }) => [headers['webhook-id'], headers['webhook-timestamp'], raw].join())
    expect([sent.length, new Set(events).size]).toEqual([4, 1])
    await verifyWebhook(platform, sent[3]!)
  })

  test('a redirect or a dropped connection is a failure, and an endless answer is not read', async () => {
    const { id, platform, log } = await newOrder()
    const elsewhere = await portal.newPlatform()
    for (const answer of [
      answering(307, { location: elsewhere.webhookUrl }),
      (_: unknown, response: ServerResponse) => void response.destroy(),
      (_: unknown, response: ServerResponse) => void response.write('x'.repeat(1000)),
    ]) {
      platform.answerWebhook = answer
      await resendOrder(staff(), id)
      await work()
    }
    expect((await log())[0]!.attempts).toMatchObject([
      { outcome: 'delivered', http_status: 200 },
      { outcome: 'failed', http_status: null },
      { outcome: 'failed', problem: 'It answered 307. Redirects are not followed.' },
    ])
    expect(await elsewhere.deliveries()).toEqual([])
  })

  test('nothing is posted to a private address, and no answer is waited for past the limit', async () => {
    const platform = await portal.newPlatform()
    const message = { headers: {}, body: '{}' }
    const outbound = createOutbound({ outbound: 'public', dnsServers: [] })
    const named = `https://localhost:${new URL(platform.webhookUrl).port}/`
    for (const url of [platform.webhookUrl, named]) {
      expect((await postOnce({ ...portal.services, outbound }, url, message)).problem).toMatch('not a public address')
    }
    await outbound.close()

    const slow = hang(platform)
    vi.useFakeTimers({ toFake: ['setTimeout'] })
    const posted = postOnce(portal.services, platform.webhookUrl, message)
    vi.advanceTimersByTime(POST_TIMEOUT_MS)
    vi.useRealTimers()
    expect((await posted).problem).toBe('It did not answer within 10 seconds.')
    slow.release()
  })

  test("it goes where the platform's profile now says, as an outsider's URL, and else where it last said", async () => {
    const { id, platform, state } = await newOrder()
    const elsewhere = await portal.newPlatform()
    const config = platform.profile.ucp.capabilities['dev.ucp.shopping.order'][0].config
    const url = `${elsewhere.webhookUrl}?shop=a%20b`
    const fetchers = vi.spyOn(portal.services.outbound, 'fetcher')
    async function sendLater() {
      advance(2 * DAY_MS)
      await resendOrder(staff(), id)
      await work()
    }
    config.webhook_url = url
    await sendLater()
    expect(fetchers).toHaveBeenLastCalledWith(expect.objectContaining({ chosenBy: 'outsider', timeoutMs: 10_000 }))
    fetchers.mockRestore()
    platform.answerProfile = answering(500)
    await sendLater()
    platform.answerProfile = null
    delete config.webhook_url
    await sendLater()
    const sent = await elsewhere.deliveries()
    expect([sent.length, await platform.deliveries(), await state()]).toEqual([2, [], 'withheld'])
    await verifyWebhook(elsewhere, sent[1]!, url)
  })

  test('a new key signs only after an hour in the profile, and a compromised one no more', async () => {
    const { id, platform } = await newOrder()
    async function signer() {
      await resendOrder(staff(), id)
      await work()
      return (await verifyWebhook(platform, (await platform.deliveries()).at(-1)!)).keyId
    }
    const next = await rotateProfileKey(staff())
    expect(await signer()).not.toBe(next.id)
    advance(HOUR_MS)
    expect(await signer()).toBe(next.id)
    await markProfileKeyCompromised(staff(), next.id)
    expect(await signer()).not.toBe(next.id)
    const [byOld, byCompromised] = await platform.deliveries()
    await verifyWebhook(platform, byOld!)
    await expect(verifyWebhook(platform, byCompromised!)).rejects.toThrow('the key is in the profile')
    expect(new Set(await headersOf(platform, 'webhook-id')).size).toBe(3)
  })
})

describe('workers', () => {
  test('two do not both send, and a newer state waits for the older one and then takes its place', async () => {
    const { platform, end, log } = await newOrder()
    const slow = hang(platform)
    const passes = [work(), work()]
    await vi.waitUntil(() => slow.held.length > 0, { timeout: 10_000 })
    await end()
    await work()
    expect(await log()).toMatchObject([{ attempts: [] }, { attempts: [{ outcome: 'under_way' }] }])
    slow.release(500)
    await Promise.all(passes)
    advance(DAY_MS)
    await work()
    expect((await platform.deliveries()).map(({ order }) => order.adjustments.length)).toEqual([0, 1])
    expect(await log()).toMatchObject([{ status: 'delivered' }, { status: 'superseded' }])
  })

  test('what a dead one was sending is sent by the next', async () => {
    const { platform, log } = await newOrder()
    platform.answerWebhook = answering(500)
    await work()
    platform.answerWebhook = null
    advance(MINUTE_MS)
    await claimDelivery(staff(), (await log())[0]!.id)
    await work()
    expect(await platform.deliveries()).toHaveLength(1)
    advance(LEASE_MS)
    await work()
    expect((await log())[0]!.attempts.map(({ outcome }) => outcome)).toEqual(['delivered', 'unknown', 'failed'])
  })

  test('a platform that hangs gets a few places, and holds up no other', async () => {
    const { platform } = await newOrder()
    for (let more = 0; more < MOST_AT_ONCE_PER_ORIGIN; more++) await newOrder(platform)
    const slow = hang(platform)
    const pass = work()
    await vi.waitUntil(() => slow.held.length === MOST_AT_ONCE_PER_ORIGIN, { timeout: 10_000 })
    const other = await newOrder()
    await vi.waitUntil(async () => (await other.platform.deliveries()).length > 0, { timeout: 10_000 })
    expect(await portal.services.db.orderAttempt.count({ where: { problem: { not: null } } })).toBe(0)
    expect(slow.held).toHaveLength(MOST_AT_ONCE_PER_ORIGIN)
    slow.release()
    await pass
    expect(await platform.deliveries()).toHaveLength(MOST_AT_ONCE_PER_ORIGIN + 1)
  })
})

describe('who is told', () => {
  test('a blocked platform or client is not, and an unlinked agent still is', async () => {
    const buyer = await newBuyer(portal)
    const { id, platform, end, state, log } = await newOrder(undefined, buyer)
    await portal.services.db.purchase.updateMany({ data: { clientId: buyer.link.clientId, linkId: buyer.link.id } })
    const { origin } = new URL(platform.profileUrl)
    const blockClient = (blockedAt: Date | null) =>
      portal.services.db.agentClient.update({ where: { id: buyer.link.clientId }, data: { blockedAt } })
    await blockPlatform(staff(), { origin })
    await work()
    await unblockPlatform(staff(), { origin })
    await blockClient(new Date())
    await resendOrder(staff(), id)
    await work()
    expect([await state(), await platform.deliveries()]).toEqual(['withheld', []])
    expect((await log())[0]!.attempts).toMatchObject([
      { problem: "The agent's client is blocked." },
      { problem: 'The platform is blocked.' },
    ])

    await blockClient(null)
    await changeGate(staff(), (step) => endLinks(step, { customerId: buyer.customerId }, 'user'))
    await end()
    await work()
    expect([await state(), (await platform.deliveries()).length]).toEqual(['delivered', 1])
    expect((await platform.send('get_order', { id, token: buyer.token })).status).toBe(401)
  })

  test("an order is in its customer's export; from the approval of an erasure it is not sent, and then it is gone", async () => {
    const buyer = await newBuyer(portal)
    const { id, platform, end, state } = await newOrder(undefined, buyer)
    let exported = ''
    for await (const { name, content } of recordFiles(buyer.context, buyer.customerId)) {
      if (name !== 'orders.json') continue
      for await (const part of content) exported += String(part)
      break
    }
    expect(JSON.parse(exported)).toMatchObject([{ id, platform: platform.profileUrl }])

    await end()
    const request = await askForErasure(staff(), buyer.customerId, { confirm: true })
    await approveErasure(staff(), request.id, { confirm: true })
    await work()
    expect([await state(), await platform.deliveries()]).toEqual(['withheld', []])
    await runPrivacyRequests(staff())
    const { orderDelivery, orderAttempt } = portal.services.db
    expect([await orderDelivery.count(), await orderAttempt.count()]).toEqual([0, 0])
    expect((await platform.call('get_order', { id, signs: true })).ucp.status).toBe('error')
  })
})

describe('the records', () => {
  test('a customer reads its own orders, only staff their deliveries, and only an admin sends again', async () => {
    const buyer = await newBuyer(portal)
    const [own, other] = [await newOrder(undefined, buyer), await newOrder()]
    other.platform.answerWebhook = answering(500)
    await work()
    const idsOf = async (context: Context, query = {}) => (await listOrders(context, query)).data.map(({ id }) => id)
    const { context } = buyer
    expect(await idsOf(context)).toEqual([own.id])
    await expect(getOrder(context, other.id)).rejects.toMatchObject({ code: 'not_found' })
    const viewer = { ...context, caller: { ...context.caller, staffRole: 'viewer' as const } }
    for (const refused of [
      () => listOrderDeliveries(context, own.id),
      () => resendOrder(context, own.id),
      () => resendOrder(viewer, own.id),
      () => resendOrders(viewer, { webhook: 'given_up' }),
    ]) {
      await expect(refused()).rejects.toMatchObject({ code: 'forbidden' })
    }
    await expect(resendOrders(staff(), { webhook: 'delivered' })).rejects.toThrow('webhook')

    for (const query of [{ webhook: 'pending' }, { search: other.id }, { search: other.platform.profileUrl }]) {
      expect(await idsOf(viewer, query)).toEqual([other.id])
    }
    expect(await idsOf(viewer, { webhook: 'delivered' })).toEqual([own.id])
  })

  test('old deliveries are pruned, but not the last, so that nothing is sent twice', async () => {
    const { checkoutId, platform, end, log } = await newOrder()
    await work()
    await end()
    await work()
    advance(89 * DAY_MS)
    await pruneOrderDeliveries(staff())
    expect(await log()).toHaveLength(2)
    advance(2 * DAY_MS)
    await pruneOrderDeliveries(staff())
    await portal.services.db.orderChange.create({ data: { purchaseId: checkoutId } })
    await work()
    expect([await log(), (await platform.deliveries()).length]).toMatchObject([
      [{ status: 'delivered', attempts: [] }],
      2,
    ])
  })
})
