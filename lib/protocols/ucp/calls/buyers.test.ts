import { randomUUID } from 'node:crypto'
import * as openid from 'openid-client'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { CLAIM_LIFE_MS, doOnce, KEY_LIFE_MS, pruneIdempotencyKeys } from '@/lib/commerce/idempotency/once'
import { blockPlatform, unblockPlatform } from '@/lib/commerce/platforms/blocking'
import { listPlatforms } from '@/lib/commerce/platforms/platforms'
import { updateUcpSettings } from '@/lib/commerce/platforms/settings'
import { eraseRecords } from '@/lib/privacy/erasure/records'
import { connectMcp, MCP_CLIENTS } from '@/test/mcp-clients'
import { runFlow } from '@/test/oauth/server'
import { buy, confirmCheckout, itemOf, newBuyer } from '@/test/ucp/buying'
import { checkAnswer, type TestPlatform, TRANSPORTS } from '@/test/ucp/platform'
import { useUcpPortal, WAYS } from '@/test/ucp/portal'
import { failureOf } from '../wire/faults'
import { maySpeakFor } from './client-binding'

const portal = useUcpPortal()
const ORDERS = 'dev.ucp.shopping.order:read'
let platform: TestPlatform
let plan: Awaited<ReturnType<typeof portal.newPlan>>
let body: object

beforeAll(async () => {
  platform = await portal.newPlatform()
  plan = await portal.newPlan()
  body = itemOf(plan)
})

const purchaseOf = (id: string) => portal.services.db.purchase.findUniqueOrThrow({ where: { id } })

describe('a linked buyer', () => {
  it.each(WAYS)('is asked for as UCP says: $version, $transport', async (way) => {
    const own = await portal.newPlatform(way)
    const { link } = await newBuyer(portal)
    const metadata = `${portal.url}/.well-known/oauth-protected-resource/ucp${way.transport === 'mcp' ? '/mcp' : ''}`
    const cases = [
      [undefined, 401, 'identity_required', ''],
      ['wlt_made_up', 401, 'identity_required', ', error="invalid_token"'],
      [link.newToken({ expiresAtMs: 0 }), 401, 'identity_required', ', error="invalid_token"'],
      [link.newToken({ siteId: 'site_1' }), 401, 'identity_required', ', error="invalid_token"'],
      [
        link.newToken({ scopes: ['read'] }),
        403,
        'insufficient_scope',
        `, error="insufficient_scope", scope="${ORDERS}"`,
      ],
    ] as const
    for (const [token, status, code, said] of cases) {
      const answer = await own.send('get_order', { id: 'none', token })
      expect(answer).toMatchObject({ status, body: { messages: [{ code, severity: 'requires_buyer_review' }] } })
      expect(answer.headers.get('www-authenticate')?.replace(/, error_description="[^"]*"/, '')).toBe(
        `Bearer realm="${portal.url}"${said}, resource_metadata="${metadata}"`,
      )
    }
  })

  it('buys as a guest with too little scope, and not at all once unlinked', async () => {
    const { link, token, customerId } = await newBuyer(portal)
    const customerOf = async (token: string) =>
      (await purchaseOf((await platform.call('create_checkout', { body, token })).id)).customerId
    expect([await customerOf(token), await customerOf(link.newToken({ scopes: [ORDERS] }))]).toEqual([customerId, null])
    await portal.services.db.agentLink.update({ where: { id: link.id }, data: { endedAt: new Date(), ending: 'user' } })
    expect((await platform.send('create_checkout', { body, token })).status).toBe(401)
  })

  it("is linked by openid-client from the resource's metadata, and its token names only its own domain's profile unsigned", async () => {
    const [{ agent }, person] = [await portal.addClient(), await portal.addPerson()]
    const { resource, scopes_supported } = await (
      await fetch(`${portal.url}/.well-known/oauth-protected-resource/ucp`)
    ).json()
    expect(resource).toBe(platform.endpointOf('rest'))
    const { access_token: token } = await runFlow(agent, person.browser, {
      resource,
      scope: scopes_supported.join(' '),
    })
    const headers = new Headers({ 'ucp-agent': `profile="${platform.profileUrl}"` })
    const url = new URL(`${resource}/checkout-sessions`)
    const opened = await openid.fetchProtectedResource(agent, token, url, 'POST', JSON.stringify(body), headers)
    const checkout = await opened.json()
    await checkAnswer(platform.version, 'create_checkout', checkout)
    expect((await purchaseOf(checkout.id)).customerId).toBe(person.customerId)

    const asking = { id: 'none', token, profileUrl: platform.profileUrl.replace('127.0.0.1', 'other.localhost') }
    expect(await platform.send('get_checkout', asking)).toMatchObject({
      status: 403,
      body: { code: 'profile_not_trusted' },
    })
    expect((await platform.send('get_checkout', { ...asking, signs: true })).status).toBe(200)
  })

  it.each([
    ['agc_1', 'https://app.agent.example/back', 'https://cdn.agent.example/ucp', true],
    ['https://agent.example/client', 'http://127.0.0.1/back', 'https://agent.example/ucp', true],
    ['agc_1', 'example.agent:/back', 'https://any.example/ucp', true],
    ['https://agent.example/client', 'http://127.0.0.1/back', 'https://agent.example.evil.example/ucp', false],
    ['agc_1', 'https://agent.co.uk/back', 'https://other.co.uk/ucp', false],
  ])('whose client is %s with %s may name %s: %s', (id, redirect, profileUrl, may) => {
    expect(maySpeakFor({ id, metadata: { redirect_uris: [redirect] } }, profileUrl)).toBe(may)
  })

  it.each(MCP_CLIENTS)("is linked by MCP's %s at the first challenge, for every operation", async (kind) => {
    const person = await portal.addPerson()
    const client = await connectMcp(kind, platform.endpointOf('mcp'), {
      browse: (url) => person.browser.authorize(url),
    })
    onTestFinished(() => client.close())
    const meta = { 'ucp-agent': { profile: platform.profileUrl } }
    const missing = await client.call('get_order', { meta, id: 'none' })
    const checkout = await client.call('create_checkout', { meta, checkout: body })
    await checkAnswer(platform.version, 'get_order', missing)
    await checkAnswer(platform.version, 'create_checkout', checkout)
    expect(missing.messages).toMatchObject([{ code: 'not_found' }])
    expect([(await purchaseOf(checkout.id)).customerId, client.consents.length]).toEqual([person.customerId, 1])
  })
})

describe('an idempotency key', () => {
  it.each(TRANSPORTS)(
    'does the work once for repeats that come together, and fits no other request: %s',
    async (transport) => {
      const asking = { body, transport, key: randomUUID() }
      const before = await portal.services.db.purchase.count()
      const [first, ...repeats] = await Promise.all([1, 2, 3].map(() => platform.send('create_checkout', asking)))
      for (const repeat of repeats) expect([repeat.status, repeat.body]).toEqual([first!.status, first!.body])
      expect(await portal.services.db.purchase.count()).toBe(before + 1)

      const clash = {
        status: 409,
        body: { code: 'idempotency_conflict' },
        rpcCode: transport === 'mcp' ? -32000 : undefined,
      }
      expect(await platform.send('create_checkout', { ...asking, body: { ...body, buyer: {} } })).toMatchObject(clash)
      const cancel = (id: string) => platform.send('cancel_checkout', { id, transport, key: asking.key })
      expect((await cancel(first!.body.id)).body.status).toBe('canceled')
      expect(await cancel('another')).toMatchObject(clash)
    },
  )

  it("never gives one caller another's answer", async () => {
    const [one, other] = [await newBuyer(portal), await newBuyer(portal)]
    const callers = [
      {},
      { signs: true },
      { token: one.token },
      { token: other.token },
      { profileUrl: `${platform.profileUrl}?b` },
    ]
    const key = randomUUID()
    const ids = new Set()
    for (const caller of callers) ids.add((await platform.call('create_checkout', { body, key, ...caller })).id)
    expect(ids.size).toBe(callers.length)
  })

  it.each([
    ['complete_checkout', { key: null }, /^Idempotency-Key: Required/],
    ['cancel_checkout', { key: null, transport: 'mcp' }, /^meta.idempotency-key: Required/],
    ['cancel_checkout', { key: 'order-1' }, /random UUID/],
    ['cancel_checkout', { key: 'a'.repeat(256) }, /up to 255/],
    ['cancel_checkout', { key: 7, transport: 'mcp' }, /Use a UUID/],
    ['cancel_checkout', { transport: 'mcp', headers: { 'idempotency-key': randomUUID() } }, /differs/],
  ] as const)('is refused for %s with %j', async (operation, asking, content) => {
    expect(await platform.send(operation, { id: 'none', ...asking })).toMatchObject({
      status: 400,
      body: { content: expect.stringMatching(content) },
    })
  })

  it('is free again after a refusal, and its answer is sealed, lasts 48 hours and goes with an erasure', async () => {
    const { db } = portal.services
    const asking = { key: randomUUID(), body: { ...body, buyer: { email: 'sample@people.example' } } }
    expect((await platform.send('create_checkout', { ...asking, body: {} })).status).toBe(400)
    const { id } = await platform.call('create_checkout', asking)
    const { answer, ...row } = await db.idempotencyKey.findFirstOrThrow({ where: { purchaseId: id } })
    expect(JSON.stringify(row) + Buffer.from(answer!).toString()).not.toMatch(new RegExp(`people|http|${asking.key}`))

    portal.wait(KEY_LIFE_MS - 60_000)
    await pruneIdempotencyKeys(portal.services)
    expect((await platform.call('create_checkout', asking)).id).toBe(id)
    portal.wait(60_000)
    const later = await platform.call('create_checkout', asking)
    await pruneIdempotencyKeys(portal.services)
    expect(await db.idempotencyKey.findMany()).toMatchObject([{ purchaseId: later.id }])
    const { buyer } = await confirmCheckout(portal, later.id)
    await eraseRecords(db, buyer.customerId)
    expect(await db.idempotencyKey.count()).toBe(0)
  })

  it('is a 503 while held, and is taken over from an attempt that died, which cannot overwrite the answer if it wakes', async () => {
    const { id: purchaseId } = await platform.call('create_checkout', { body })
    const attempt = (work: () => Promise<string>) =>
      doOnce(portal.services, { key: ['crash'], request: '' }, async () => ({ answer: await work(), purchaseId }), [1])
    const stalled = await attempt(async () => {
      const error = await attempt(async () => 'too early').catch((error) => error)
      expect(failureOf(portal.services, error)).toMatchObject({ status: 503, headers: { 'retry-after': '5' } })
      portal.wait(CLAIM_LIFE_MS)
      expect(await attempt(async () => 'second')).toBe('second')
      return 'first'
    })
    expect([stalled, await attempt(async () => 'third')]).toEqual(['first', 'second'])
  })

  it('does no work while its store is down', async () => {
    const pool = { query: () => Promise.reject(new Error('Connection terminated unexpectedly')) }
    const work = () => expect.unreachable()
    const error = await doOnce({ ...portal.services, pool } as never, { key: ['down'], request: '' }, work).catch(
      (error) => error,
    )
    expect(failureOf(portal.services, error)).toMatchObject({ status: 503, headers: { 'retry-after': '5' } })
  })
})

describe('limits', () => {
  it('refuse an address that calls too often, before any fetch', async () => {
    await portal.exhaust('ucp_call_by_address', '192.0.2.1')
    const own = await portal.newPlatform({ transport: 'mcp' })
    const answer = await own.send('get_checkout', { id: 'none', headers: { 'x-forwarded-for': '192.0.2.1' } })
    expect([answer.status, own.fetches]).toEqual([429, 0])
    expect(answer.body.retry_after).toBe(Number(answer.headers.get('retry-after')))
  })

  it("bound strangers' stored answers together, and spare repeats, linked buyers and platforms that have sold", async () => {
    const [seller, stranger] = [await portal.newPlatform({ signs: true }), await portal.newPlatform({ signs: true })]
    await buy(portal, seller, plan)
    const key = randomUUID()
    await stranger.call('create_checkout', { body, key })
    await portal.services.db.throttleCounter.deleteMany()
    await portal.exhaust('ucp_key_by_strangers', '')
    onTestFinished(async () => {
      await portal.services.db.throttleCounter.deleteMany()
    })

    const { token } = await newBuyer(portal)
    const calls = [
      [stranger, {}],
      [seller, { signs: false }],
      [stranger, { key }],
      [stranger, { token }],
      [seller, {}],
    ] as const
    const statuses = []
    for (const [caller, asking] of calls)
      statuses.push((await caller.send('create_checkout', { body, ...asking })).status)
    expect(statuses).toEqual([429, 429, 201, 201, 201])
  })
})

describe('the list of platforms', () => {
  it('counts checkouts by origin, and pages through them and the blocked', async () => {
    const { system } = portal.services
    const own = await portal.newPlatform()
    const { origin } = new URL(own.profileUrl)
    await buy(portal, own, plan)
    await own.call('create_checkout', { body, signs: true, profileUrl: `${origin}/second` })
    await blockPlatform(system, { origin: ' Shop.Example. ' })
    await blockPlatform(system, { origin: 'https://shop.example:443/ucp' })
    expect(await system.db.auditEntry.count({ where: { action: 'platform.blocked' } })).toBe(1)

    const first = await listPlatforms(system, { limit: 1 })
    const next = await listPlatforms(system, { limit: 1, cursor: first.next_cursor })
    expect([...first.data, ...next.data]).toMatchObject([
      { origin: 'https://shop.example', checkouts: 0, profile_url: null, blocked_at: expect.any(String) },
      {
        origin,
        profile_url: `${origin}/second`,
        checkouts: 2,
        signed_checkouts: 1,
        accepted_checkouts: 1,
        blocked_at: null,
      },
    ])
    const totalOf = async (query: object) => (await listPlatforms(system, query)).total
    expect([
      await totalOf({ status: 'blocked' }),
      await totalOf({ search: 'SHOP' }),
      await totalOf({ search: '%' }),
    ]).toEqual([1, 1, 0])
    expect([next.total, await totalOf({ status: 'allowed' })]).toEqual([first.total, first.total - 1])
  })

  it('is changed only by an admin, with one origin at a time', async () => {
    const { system } = portal.services
    const viewer = {
      ...system,
      caller: { kind: 'token', id: 'tok_1', name: 'Sample', staffRole: 'viewer', address: null },
    } as const
    for (const change of [blockPlatform, unblockPlatform, updateUcpSettings])
      await expect(change(viewer, {})).rejects.toMatchObject({ code: 'forbidden' })
    await expect(listPlatforms((await newBuyer(portal)).context, {})).rejects.toMatchObject({ code: 'forbidden' })
    for (const origin of ['*.shop.example', 'a.example, b.example', 'ftp://shop.example', 'sales@shop.example'])
      await expect(blockPlatform(system, { origin }), origin).rejects.toHaveProperty('fields.origin')
  })
})
