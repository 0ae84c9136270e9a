import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { confirmPurchase } from '@/lib/billing/purchases/confirming'
import { takeOffer } from '@/lib/billing/purchases/offers'
import { updateCatalogSettings } from '@/lib/catalog/settings'
import { findSignIn } from '@/lib/identity/sign-ins'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { HOUR_MS } from '@/lib/platform/clock'
import { linkAgent } from '@/test/agents'
import { numberedWords, stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { licenseLab } from '@/test/gate/publisher'
import { PLAN } from '@/test/market'
import { connectMcp, MCP_CLIENTS } from '@/test/mcp-clients'
import { newAddress } from '@/test/oauth/browser'
import { ACCEPT } from '@/test/purchases'

const portal = useCatalogPortal()
const TIDES = { publisher_id: 'quay', post_id: 'tides' }
const UCAP_TOOLS = ['search_catalog', 'get_catalog_item', 'read_content', 'subscribe', 'list_entitlements']

beforeAll(async () => {
  const { system } = portal.services
  await putPlan(system, 'reading', { ...PLAN, name: 'Reading' })
  await stock(system, 'quay', { url: '/blog/tides', title: 'Spring tides', html: `<p>${numberedWords(400)}</p>` })
})

const toolCall = (name: string, input: object = {}, id: object = { id: 1 }) => ({
  jsonrpc: '2.0',
  ...id,
  method: 'tools/call',
  params: { name, arguments: input },
})

async function send(path: string, message: object | string, headers: object = {}, method = 'POST') {
  const response = await fetch(portal.url + path, {
    method,
    headers: { 'content-type': 'application/json', 'x-forwarded-for': newAddress(), ...headers },
    ...(method === 'POST' && { body: typeof message === 'string' ? message : JSON.stringify(message) }),
  })
  const text = await response.text()
  const challenge = response.headers.get('www-authenticate')
  return { status: response.status, headers: response.headers, challenge, body: text ? JSON.parse(text) : null }
}

async function newHost(kind: (typeof MCP_CLIENTS)[number], path: string) {
  const person = await portal.addPerson()
  const browse = (url: URL) => person.browser.authorize(url)
  const mcp = await connectMcp(kind, portal.url + path, { browse, headers: { 'x-forwarded-for': newAddress() } })
  onTestFinished(() => mcp.close())

  async function order(checkoutUrl: string) {
    const { caller } = (await findSignIn(portal.services, person.signIn.secret, { address: null, userAgent: '' }))!
    const context = { ...portal.services, caller }
    const id = await takeOffer(context, checkoutUrl.split('/').at(-1)!, person.customerId)
    expect(await confirmPurchase(context, { id }, ACCEPT)).toBe('complete')
  }
  const billed = () => portal.services.db.event.count({ where: { customerId: person.customerId, billable: true } })
  return { mcp, order, billed }
}

describe('an official client', () => {
  it.each(MCP_CLIENTS)(
    'links knowing only the URL, meets the paywall, reads, refreshes and cancels: %s',
    async (kind) => {
      const { mcp, order, billed } = await newHost(kind, '/mcp')
      expect(mcp.protocolVersion()).toBe(kind.endsWith('28') ? '2026-07-28' : '2025-11-25')
      expect(mcp.tokens()).toMatchObject({
        scope: expect.stringMatching(/^read subscribe manage( offline_access)?$/),
        refresh_token: expect.stringMatching(/^wlr_/),
      })
      expect((await mcp.tools()).map(({ name }) => name)).toEqual([...UCAP_TOOLS, 'cancel_entitlement'])

      const [{ post, publication }] = (await mcp.call('search_catalog', { query: 'tides' })).results
      const place = { publisher_id: publication.id, post_id: post.id }
      expect(await mcp.call('get_catalog_item', { id: publication.id })).toMatchObject({ type: 'publication' })
      expect(await mcp.call('get_catalog_item', { id: 'post_none' })).toMatchObject({ type: 'error' })
      const paywall = await mcp.call('read_content', place)
      expect(paywall).toMatchObject({ status: 'payment_required', teaser: { title: 'Spring tides' } })
      expect(JSON.stringify(paywall)).not.toContain('word151')
      const { checkout } = await mcp.call('subscribe', { publisher_id: publication.id, tier_id: 'reading' })
      expect(checkout.url).toContain(`/checkout/${checkout.session_id}`)
      await order(paywall.offers[0].checkout_url)

      const { access_token } = mcp.tokens()
      portal.wait(HOUR_MS)
      expect(await mcp.call('read_content', place)).toMatchObject({
        status: 'ok',
        content: { text: numberedWords(400) },
      })
      expect([mcp.tokens().access_token === access_token, mcp.consents.length]).toEqual([false, 1])
      await expect.poll(billed).toBe(1)

      const [{ id }] = (await mcp.call('list_entitlements')).entitlements
      expect(await mcp.call('cancel_entitlement', { id })).toMatchObject({ status: 'cancelled', can_read: true })
      expect((await mcp.call('cancel_entitlement', { id: 'lcn_none' })).error.code).toBe('not_found')
      const overHttp = await send(
        '/v1/entitlements',
        '',
        { authorization: `Bearer ${mcp.tokens().access_token}` },
        'GET',
      )
      expect(overHttp.body.entitlements).toMatchObject([{ id, status: 'cancelled' }])
    },
  )

  // The browser's story takes the newer client this way.
  it('can search as a guest, and is asked to link only by a tool that needs an account', async () => {
    const { mcp, order } = await newHost('sdk', '/mcp/guest')
    expect((await mcp.tools()).map(({ name }) => name)).toEqual(UCAP_TOOLS)
    expect((await mcp.call('search_catalog', { query: 'tides' })).results).toHaveLength(1)
    expect((await mcp.call('read_content', TIDES)).message).toContain('call list_entitlements')
    await order((await mcp.call('subscribe', { publisher_id: 'quay', tier_id: 'reading' })).checkout.url)
    expect(mcp.consents).toEqual([])

    expect((await mcp.call('list_entitlements')).entitlements).toMatchObject([{ tier_id: 'reading' }])
    expect(mcp.consents[0]!.searchParams.get('resource')).toBe(`${portal.url}/mcp/guest`)
    expect((await mcp.call('read_content', TIDES)).status).toBe('ok')
  })
})

it('refuses with the status and the challenge that a client acts on', async () => {
  const link = await linkAgent(portal.services, { customerId: await portal.addCustomer(), scopes: ['profile'] })
  const bearer = (claims: object) => ({ authorization: `Bearer ${link.newToken(claims)}` })
  const siteId = portal.gate().directory.siteForSlug('quay')!.id
  const [list, page] = [{ jsonrpc: '2.0', id: 1, method: 'tools/list' }, { origin: 'https://page.example' }]
  const cases: [path: string, message: object | string, headers: object, outcome: string][] = [
    ['/mcp', list, {}, '401'],
    ['/mcp', 'not JSON', page, '401'],
    ['/mcp', list, { authorization: 'Basic YTpi' }, '401'],
    ['/mcp', list, { authorization: 'Bearer guess' }, '401 invalid_token'],
    ['/mcp/guest', list, { 'x-api-key': 'lic_guess' }, '401 invalid_token'],
    ['/mcp', list, bearer({ expiresAtMs: 0 }), '401 invalid_token'],
    ['/mcp', list, bearer({ siteId, scopes: ['read'] }), '401 invalid_token'],
    ['/mcp/guest', toolCall('cancel_entitlement'), {}, '401'],
    ['/mcp', toolCall('read_content', TIDES), link.auth, '403 insufficient_scope'],
    ['/mcp', toolCall('list_entitlements'), link.auth, '403 insufficient_scope'],
    ['/mcp', toolCall('subscribe'), bearer({ scopes: ['read', 'manage'] }), '403 insufficient_scope'],
    ['/mcp', toolCall('cancel_entitlement'), bearer({ scopes: ['read', 'subscribe'] }), '403 insufficient_scope'],
    ['/mcp/guest', list, page, '403 unchallenged'],
    ['/mcp/guest', list, { origin: 'null' }, '403 unchallenged'],
    ['/mcp/guest', list, { origin: portal.url }, '200 unchallenged'],
    ['/mcp', list, { ...page, ...link.auth }, '200 unchallenged'],
    ['/mcp', 'not JSON', link.auth, '400 unchallenged'],
    ['/mcp', list, { ...link.auth, 'content-type': 'text/plain' }, '415 unchallenged'],
    ['/mcp', { ...list, padding: 'x'.repeat(70_000) }, link.auth, '413 unchallenged'],
  ]
  for (const [path, message, headers, outcome] of cases) {
    const { status, challenge, ...answer } = await send(path, message, headers)
    const error = challenge === null ? 'unchallenged' : (/error="(\w+)"/.exec(challenge)?.[1] ?? '')
    expect([path, headers, `${status} ${error}`.trim()]).toEqual([path, headers, outcome])
    expect(answer.headers.get('access-control-allow-origin')).toBe('*')
    const metadata = `${portal.url}/.well-known/oauth-protected-resource${path}`
    if (challenge) expect(challenge).toContain(`scope="read subscribe manage", resource_metadata="${metadata}"`)
  }
  const statusOf = async (method: string, headers: object) => (await send('/mcp', '', headers, method)).status
  const others = [
    statusOf('GET', {}),
    statusOf('GET', link.auth),
    statusOf('DELETE', link.auth),
    statusOf('OPTIONS', page),
  ]
  expect(await Promise.all(others)).toEqual([401, 405, 405, 204])
})

it('gives each argument one plain type, as function calling wants', async () => {
  const { tools } = (await send('/mcp/guest', { jsonrpc: '2.0', id: 1, method: 'tools/list' })).body.result
  const typesOf = ({ type, properties = {} }: { type?: string; properties?: object }): unknown[] => [
    type,
    ...Object.values(properties).flatMap(typesOf),
  ]
  const types = tools.flatMap(({ inputSchema }: { inputSchema: object }) => typesOf(inputSchema))
  expect(new Set(types)).toEqual(new Set(['object', 'string', 'array', 'integer']))
  expect(JSON.stringify(tools[0].inputSchema)).not.toContain('"required"')
})

it('takes an argument that a model has left blank as one that it has left out', async () => {
  const [filters, context] = [
    { language: '', recency: '', tier_access: ' ', price: { currency: '' } },
    { language: '', currency: '', country: '' },
  ]
  const resultOf = async (name: string, input: object) =>
    (await send('/mcp/guest', toolCall(name, input))).body.result.structuredContent
  expect(await resultOf('search_catalog', { query: 'tides', filters, context })).toMatchObject({ results: [{}] })
  expect(await resultOf('read_content', { ...TIDES, purpose: '' })).toMatchObject({ status: 'payment_required' })
})

it('lists cancelling only to an owner whose token may manage', async () => {
  const { system, db } = portal.services
  const [lab, customerId] = [await licenseLab(system), await portal.addCustomer('lab')]
  const link = await linkAgent(system, { customerId, scopes: ['manage'] })
  const countFor = async (headers: object) =>
    (await send('/mcp', { jsonrpc: '2.0', id: 1, method: 'tools/list' }, headers)).body.result.tools.length
  const reading = { authorization: `Bearer ${link.newToken({ scopes: ['read'] })}` }
  expect([await countFor(link.auth), await countFor(reading), await countFor(lab.auth)]).toEqual([6, 5, 5])
  await db.membership.updateMany({ where: { customerId }, data: { role: 'member' } })
  expect(await countFor(link.auth)).toBe(5)
  const { result } = (await send('/mcp', toolCall('cancel_entitlement', { id: lab.id }), lab.auth)).body
  expect(result).toMatchObject({ isError: true, content: [{ text: expect.stringContaining('cannot cancel') }] })
})

it('bills a read once, by the text that it sends, and none that it does not answer', async () => {
  const lab = await licenseLab(portal.services.system, { uses: ['ai-input'] })
  const read = toolCall('read_content', TIDES)
  const cancelling = { jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } }
  const modern = { 'mcp-protocol-version': '2026-07-28', 'mcp-method': 'tools/call', 'mcp-name': 'search_catalog' }
  const unanswered = [
    await send('/mcp', [read, read], lab.auth),
    await send('/mcp', [read, cancelling], lab.auth),
    await send('/mcp', toolCall('read_content', TIDES, {}), lab.auth),
    await send('/mcp', toolCall('read_content', TIDES, { id: null }), lab.auth),
    await send('/mcp', read, { ...lab.auth, ...modern }),
  ]
  expect(unanswered.map(({ status }) => status)).toEqual([400, 400, 202, 400, 400])
  const archiving = await send('/mcp', toolCall('read_content', { ...TIDES, purpose: 'archive' }), lab.auth)
  expect(JSON.stringify(archiving.body)).not.toContain('word151')

  const { result } = (await send('/mcp', read, { authorization: `Bearer ${lab.key.secret}` })).body
  expect(JSON.parse(result.content[0].text)).toEqual(result.structuredContent)
  expect(await lab.billedAfter(2)).toEqual({ requests: 1, bytes: Buffer.byteLength(result.content[0].text) })
})

it("leads a license that is at its cap to its own page, in a result that fits the tool's schema", async () => {
  const { system } = portal.services
  const lab = await licenseLab(system, { price: { per_request: '1' } })
  await putSpendingCap(system, lab.id, { amount: '0.50' })
  const mcp = await connectMcp('sdk', `${portal.url}/mcp`, { headers: lab.auth })
  await mcp.tools()
  const { status, offers } = await mcp.call('read_content', TIDES)
  expect([status, offers[0].checkout_url]).toEqual(['payment_required', `${portal.url}/dashboard/licenses/${lab.id}`])
  await mcp.close()
})

it('counts each tool call, and nothing else, toward the hour that it shares with HTTP', async () => {
  await updateCatalogSettings(portal.services.system, { anonymous_per_hour: 3 })
  const from = { 'x-forwarded-for': newAddress() }
  const search = (input: object) => send('/mcp/guest', toolCall('search_catalog', input), from)
  await send('/mcp/guest', { jsonrpc: '2.0', id: 1, method: 'ping' }, from)
  expect((await search({})).headers.get('x-ratelimit-remaining')).toBe('2')
  expect((await search({ query: 7 })).body.result).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining('query:') }],
  })
  expect((await send('/v1/catalog/search', {}, from)).status).toBe(200)

  const { body, headers } = await search({})
  expect(JSON.parse(body.result.content[0].text).error.code).toBe('rate_limited')
  expect(Number(headers.get('retry-after'))).toBeGreaterThan(0)
  expect((await send('/mcp/guest', toolCall('no_such_tool'), from)).body.error.code).toBe(-32602)
})
