import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { accessTokenKey, sealAccessToken } from '@/lib/identity/agents/access-token'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { getLink, unlink } from '@/lib/identity/agents/links'
import { listRequests } from '@/lib/ledger/requests'
import { createCustomer } from '@/lib/licensing/customers'
import { changeGate } from '@/lib/licensing/gate-change'
import { grantLicense } from '@/lib/licensing/license-grants'
import { endLicense, suspendLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { linkAgent } from '@/test/agents'
import { tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { createTestServices } from '@/test/services'

const services = await createTestServices()
const admin = services.system
const { portalUrl } = services.config
const origin = await startOrigin()
const site = await putQuay(admin, origin.url)
const nodes = [await startNode(services), await startNode(services)] as const
const [node] = nodes

afterAll(async () => {
  await Promise.all(nodes.map((one) => one.stop()))
  origin.close()
  await services.close()
})

let serial = 0
const bearer = (token: string) => ({ authorization: `Bearer ${token}` })
const perRequest = (per_request: string, rest = {}) => ({ price: { per_request, ...rest } })

/** A customer with an agent, and a license on a plan of its own for each of `plans`, oldest first. */
async function readerWith(...plans: object[]) {
  const customer = await createCustomer(admin, { name: 'Sample Reader', email: 'reader@people.example' })
  const agent = await linkAgent(services, { customerId: customer.id })
  const licenses: string[] = []
  for (const fields of plans) {
    const plan = `plan-${++serial}`
    const rate_limit = { requests: 1000, seconds: 1 }
    await putPlan(admin, plan, { name: plan, listing: 'private', allowed_paths: ['/blog/'], rate_limit, ...fields })
    licenses.push((await grantLicense(admin, { customer_id: customer.id, plan })).id)
  }
  /** The places in `plans` of the licenses that were billed, once the ledger has `count` requests. */
  async function billedOn(count: number) {
    const events = () => admin.db.event.findMany({ where: { keyId: agent.id } })
    await expect.poll(async () => (await events()).length).toBe(count)
    const billed = (await events()).filter(({ billable }) => billable)
    return billed.map(({ licenseId }) => licenses.indexOf(licenseId!)).toSorted((one, other) => one - other)
  }
  return { ...agent, licenses, billedOn }
}

test("an agent's token opens its user's license, never reaches the origin, and the ledger names the agent", async () => {
  const agent = await readerWith({})
  const reply = await node.crawl(`/blog/a?t=${agent.token}`, {
    ...agent.auth,
    referer: `http://x.example/${agent.token}`,
  })
  expect(reply).toMatchObject({ status: 200, text: PAGE, headers: { 'x-ratelimit-limit': '1000' } })
  expect(JSON.stringify([origin.last().url, origin.last().headers])).not.toMatch(/wlt_[0-9a-f]|authorization/)
  expect((await node.crawl('/docs/a', agent.auth)).code).toBe('not_licensed')

  expect(await agent.billedOn(2)).toEqual([0])
  const { data } = await listRequests(admin, { key_id: agent.id })
  expect(data).toMatchObject(
    Array(2).fill({ key_kind: 'agent', key_name: 'Sample Agent', customer_id: agent.customerId }),
  )
  const { usage, days, last_used_at } = await getLink(admin, agent.id)
  expect(usage).toEqual({ requests: 2, billable_requests: 1, billable_bytes: PAGE.length })
  expect(days.at(-1)).toMatchObject(usage)
  expect(last_used_at).toBe(data[0]!.at)
})

test('a refusal without a credential tells an agent where to be linked, after it tells a crawler of the license', async () => {
  expect((await node.crawl('/blog/a')).headers['www-authenticate']).toBe(
    `License error="invalid_request", Bearer realm="${portalUrl}", scope="read", resource_metadata="${portalUrl}/oauth/resources/quay"`,
  )
})

test("a Bearer value that is not ours stays the site's own", async () => {
  expect((await node.read('/blog/a', { headers: bearer('wlt_of-the-site') })).status).toBe(200)
  expect(origin.last().headers.authorization).toBe('Bearer wlt_of-the-site')
})

test('each bad token is refused with the reason, and reaches no origin', async () => {
  const agent = await readerWith({})
  const claims = { linkId: agent.id, scopes: ['read' as const], siteId: null, expiresAtMs: services.now() + 60_000 }
  const flipped = agent.token.slice(0, -1) + (agent.token.endsWith('0') ? '1' : '0')
  const seen = origin.seen.length
  for (const [token, status, error, words] of [
    [agent.newToken({ expiresAtMs: services.now() - 1000 }), 401, 'invalid_token', 'expired'],
    [flipped, 401, 'invalid_token', 'not one of our'],
    [agent.token.slice(0, -2), 401, 'invalid_token', 'not all of one'],
    [sealAccessToken(accessTokenKey('another install'), claims), 401, 'invalid_token', 'not one of our'],
    [`wlr_${'0'.repeat(64)}`, 401, 'invalid_token', 'refresh token'],
    [agent.newToken({ siteId: 'ste_other' }), 401, 'invalid_token', 'another resource'],
    [agent.newToken({ scopes: ['manage', 'profile'] }), 403, 'insufficient_scope', 'lacks the scope read'],
  ] as const) {
    const reply = await node.crawl('/blog/a', bearer(token))
    expect(reply).toMatchObject({ status, code: error, text: expect.stringContaining(words) })
    expect(reply.headers['www-authenticate']).toMatch(
      new RegExp(`^Bearer realm="[^"]+", error="${error}".*resource_metadata=`),
    )
  }
  expect(origin.seen.length).toBe(seen)
  expect((await node.crawl('/blog/a', bearer(agent.newToken({ siteId: site.id })))).status).toBe(200)
})

test('an account without a license is not sent for a new token, and a license that it gets later serves at once', async () => {
  const agent = await readerWith()
  await putPlan(admin, 'news', { name: 'News', allowed_paths: ['/news/'], rate_limit: { requests: 5, seconds: 1 } })
  const refused = await node.crawl('/news/a', agent.auth)
  expect(refused).toMatchObject({ status: 403, code: 'not_licensed', text: expect.stringContaining('The News plan') })
  await grantLicense(admin, { customer_id: agent.customerId, plan: 'news' })
  expect((await node.crawl('/news/a', agent.auth)).status).toBe(200)
  await agent.billedOn(2)
})

describe('of several licenses', () => {
  test.each([
    ['the lowest price for the request', [perRequest('0.05'), perRequest('0.01'), perRequest('0.02')], 1],
    [
      "a path's own price",
      [perRequest('0.02'), perRequest('0.05', { paths: [{ path: '/blog/', per_request: '0.01' }] })],
      1,
    ],
    [
      'one that covers the path, not a cheaper one that does not',
      [{ allowed_paths: ['/docs/'] }, perRequest('0.05')],
      1,
    ],
    ['one that is free of charges by the GB', [{ price: { per_gb: '1' } }, { price: { base: '5' } }], 1],
    ['a free one in any currency', [perRequest('0.01'), { price: { currency: 'EUR' } }], 1],
    [
      'the older currency, since amounts in two cannot be compared',
      [perRequest('2', { currency: 'JPY' }), perRequest('1')],
      0,
    ],
    ['the oldest among equals', [{}, {}], 0],
  ])('an agent uses %s', async (_, plans, place) => {
    const agent = await readerWith(...plans)
    expect((await node.crawl('/blog/a', agent.auth)).status).toBe(200)
    expect(await agent.billedOn(1)).toEqual([place])
  })

  test('the next serves once the cheapest is spent, exactly, and the refusal is the cheapest one’s when all are', async () => {
    const agent = await readerWith({ quota: { requests: 3, on_exceed: 'block' } }, perRequest('0.50'))
    await putSpendingCap(admin, agent.licenses[1]!, { amount: '2.00' })
    const replies = await times(10, (index) => nodes[index % 2]!.crawl('/blog/a', agent.auth))
    expect(tally(replies)).toEqual({ 200: 7, '429 quota_exceeded': 3 })
    expect(await agent.billedOn(10)).toEqual([0, 0, 0, 1, 1, 1, 1])
  })

  test('a dearer one is not charged because the cheapest must wait, or its price was not accepted', async () => {
    const slow = await readerWith({ rate_limit: { requests: 1, seconds: 3600 } }, perRequest('0.50'))
    expect(tally(await times(2, () => node.crawl('/blog/a', slow.auth)))).toEqual({ 200: 1, '429 rate_limited': 1 })
    const exact = await readerWith(perRequest('0.01'), perRequest('0.50'))
    expect((await node.crawl('/blog/a', { ...exact.auth, 'crawler-exact-price': 'USD 0.50' })).status).toBe(402)
  })

  test('the refusal is that of the license which would have covered the path', async () => {
    const agent = await readerWith({}, { allowed_paths: ['/docs/'] }, {})
    await endLicense(admin, agent.licenses[0]!)
    expect((await node.crawl('/blog/a', agent.auth)).status).toBe(200)
    await suspendLicense(admin, agent.licenses[2]!)
    expect((await node.crawl('/blog/a', agent.auth)).text).toContain('is suspended')
    expect((await node.crawl('/other', agent.auth)).code).toBe('not_licensed')
  })
})

describe('an unlink holds on the next request', () => {
  test("on every node, also one that starts later, and leaves the user's other agent alone", async () => {
    const agent = await readerWith({})
    const other = await linkAgent(services, { customerId: agent.customerId, userId: agent.userId })
    expect(tally(await Promise.all(nodes.map((one) => one.crawl('/blog/a', agent.auth))))).toEqual({ 200: 2 })
    await unlink(admin, agent.id)
    const late = await startNode(services)
    onTestFinished(() => late.stop())
    for (const one of [...nodes, late]) {
      expect(await one.crawl('/blog/a', agent.auth)).toMatchObject({
        status: 401,
        text: expect.stringContaining('unlinked'),
      })
      expect((await one.crawl('/blog/a', other.auth)).status).toBe(200)
    }
  })

  test('as soon as its client is blocked, before the block has got round to ending the link', async () => {
    const agent = await readerWith({})
    await changeGate(admin, async ({ tx, at, revision }) => {
      await tx.agentClient.update({ where: { id: agent.clientId }, data: { blockedAt: at } })
      await tx.agentLink.update({ where: { id: agent.id }, data: { revision } })
    })
    expect((await node.crawl('/blog/a', agent.auth)).code).toBe('invalid_token')
    await expect(contextForAgent(services, agent.token, null)).rejects.toMatchObject({ code: 'invalid_token' })
  })

  test('on a node that has lost Postgres, which goes on serving other agents', async () => {
    const [agent, other] = [await readerWith({}), await readerWith({})]
    const postgres = await linkTo(services.config.databaseUrl)
    const cutOff = await startNode(services, { databaseUrl: postgres.url })
    onTestFinished(async () => {
      postgres.restore()
      await cutOff.stop()
      postgres.close()
    })
    for (const { auth } of [agent, other]) expect((await cutOff.crawl('/blog/a', auth)).status).toBe(200)
    postgres.cut()
    await unlink(admin, agent.id)
    expect((await cutOff.crawl('/blog/a', agent.auth)).code).toBe('unavailable')
    expect((await cutOff.crawl('/blog/a', other.auth)).status).toBe(200)
    // A link that it has not heard of is not called ended, which would make the agent give it up.
    const fresh = await linkAgent(services, { customerId: other.customerId })
    expect((await cutOff.crawl('/blog/a', fresh.auth)).code).toBe('unavailable')
  })
})
