import { once } from 'node:events'
import { readdir, readFile } from 'node:fs/promises'
import { type AddressInfo, createServer } from 'node:net'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { createApiToken } from '@/lib/identity/api-tokens'
import { requestLicense } from '@/lib/licensing/license-requests'
import { createDatabase } from '@/lib/platform/database'
import { MAX_FAULTS_NAMED } from '@/lib/platform/input'
import { createPool } from '@/lib/platform/postgres'
import { fill, furnish } from '@/test/furnish'
import { serve } from '@/test/imports'
import { ASK, newMarket, PLAN, PNG, SITE } from '@/test/market'
import { ENDPOINTS } from './_endpoints'
import { answerApiRequest } from './_router/answer'
import { MAX_BODY_BYTES, matchPath } from './_router/read-call'

async function newApi() {
  const market = await newMarket()
  const tokenOf = async (role: string) => (await createApiToken(market.system, { name: role, role })).secret
  const tokens = { owner: await tokenOf('owner') }

  function send(route: string, init: RequestInit = {}, token: string | null = tokens.owner, services = market.system) {
    const [method, path] = route.split(' ')
    const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {}
    return answerApiRequest(services, new Request(`http://localhost/api/v1${path}`, { method, headers, ...init }))
  }

  /** Expects success, and an answer that has exactly the fields of the endpoint's schema. */
  async function call(route: string, body?: object) {
    const [method, path = ''] = route.split(/[ ?]/)
    const { answer, status } = ENDPOINTS.find((one) => one.method === method && matchPath(one.path, path))!
    const response = await send(route, {
      body: body instanceof Uint8Array ? new Uint8Array(body) : JSON.stringify(body),
    })
    const text = await response.text()
    expect(response.status, `${route}: ${text}`).toBe(answer ? (status ?? 200) : 204)
    if (!(answer instanceof z.ZodType)) return text
    expect(answer.parse(JSON.parse(text)), route).toEqual(JSON.parse(text))
    return JSON.parse(text)
  }
  return { ...market, tokens, send, call }
}

/** An install with one of everything, and each route with its parameters filled in. */
async function newFullApi() {
  const api = await newApi()
  const { ids } = await furnish(api, (await serve()).url)
  return { ...api, routes: ENDPOINTS.map(({ route }) => fill(route, ids)) }
}

test('a call without a good token is told to bring one', async () => {
  const { send } = await newApi()
  for (const token of [null, `wla_${'0'.repeat(64)}`]) {
    const response = await send('GET /sites', {}, token)
    expect([response.status, (await response.json()).error.code]).toEqual([401, 'unauthenticated'])
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'cache-control': 'no-store',
      'www-authenticate': 'Bearer',
    })
  }
})

// Who may make each call is tried in app/walk.system.test.ts.
test('every answer to a GET fits its schema', async () => {
  const { routes, call } = await newFullApi()
  for (const route of routes.filter((route) => route.startsWith('GET'))) {
    await call(route.endsWith('/plan-change-preview') ? `${route}?plan=smaller` : route)
  }
})

test('no endpoint fails on odd input: each names what is wrong', async () => {
  const { routes, send } = await newFullApi()
  for (const [index, { method, input, route }] of ENDPOINTS.entries()) {
    if (route.includes('{'))
      expect([400, 404], route).toContain((await send(route.replace(/\{\w+\}/g, 'a%00b'))).status)
    // Only the customer may accept a cost.
    if (!(input instanceof z.ZodObject) || route === 'POST /bulk-deliveries/{id}/accept') continue
    for (const field of [...Object.keys(input.shape), 'no_such_field']) {
      // Pasted text may hold anything, and is not stored. HTML is cleaned.
      const odd = route === 'POST /watermarks/trace' || field === 'html' ? 0 : '\0'
      const request =
        method === 'GET'
          ? send(`${routes[index]}?${field}=%00`)
          : send(routes[index]!, { body: JSON.stringify({ [field]: odd }) })
      // Any text is a search of the catalog.
      if (field === 'search' && route.endsWith('/posts') && (await request).ok) continue
      expect((await (await request).json()).error, `${route} ${field}`).toMatchObject({
        code: 'invalid_request',
        fields: { [field]: expect.any(String) },
      })
    }
  }
})

test('no endpoint acts on a call whose parameter or field it would have to ignore', async () => {
  const { routes, send, dump } = await newFullApi()
  // A token notes its first use.
  await send('GET /sites')
  const before = await dump()
  for (const [index, { method, input }] of ENDPOINTS.entries()) {
    const route = routes[index]!
    const requests = [send(`${route}?overlap_hours=0`)]
    if (method !== 'GET' && !input) requests.push(send(route, { body: '{"overlap_hours": 0}' }))
    for (const response of await Promise.all(requests)) {
      expect([response.status, (await response.json()).error?.fields], route).toMatchObject([
        400,
        { overlap_hours: expect.any(String) },
      ])
    }
  }
  const keysOfLicense = routes.find((route) => /^GET \/licenses\/\w+\/keys$/.test(route))
  expect((await send(`${keysOfLicense}?license_id=lcn_other`)).status).toBe(400)
  expect(await dump()).toBe(before)
})

test('a PUT without its body clears nothing', async () => {
  const { call, send, licensedLab } = await newApi()
  const route = `/licenses/${(await licensedLab()).license.id}`
  await call(`PUT ${route}/overrides`, { uses: ['search'] })
  for (const body of [undefined, 'null']) expect((await send(`PUT ${route}/overrides`, { body })).status).toBe(400)
  expect((await call(`GET ${route}`)).overrides).toEqual({ uses: ['search'] })
})

test('a refusal stays short, however many fields are wrong', async () => {
  const { send } = await newApi()
  const unknown = Array.from({ length: 2000 }, (_, index) => [`${index}${'x'.repeat(400)}`, 1])
  const body = JSON.stringify({ name: 'Lab', email: 'ops@lab.example', ...Object.fromEntries(unknown) })
  const text = await (await send('POST /customers', { body })).text()
  expect(text).toContain(`And ${2000 - MAX_FAULTS_NAMED} more.`)
  expect(text.length).toBeLessThan(20_000)
})

test('an account that belongs to no team can be found, and given a reset link', async () => {
  const { call, newLab } = await newApi()
  const { id: labId, member } = await newLab()
  const { id, email } = member.caller
  await call(`DELETE /customers/${labId}/members/${id}`)
  expect((await call(`GET /users?search=${email.toUpperCase()}`)).data).toMatchObject([{ id, email }])
  expect((await call(`POST /users/${id}/reset-links`)).url).toContain('/reset-password')
})

test("a publisher can do the panel's work through the API", async () => {
  const { call, newLab } = await newApi()
  await call('PUT /publisher', { name: 'Harbour News' })
  expect((await call('PUT /publisher/logo', PNG)).logo_url).toContain('/logo')
  expect((await call('DELETE /publisher/logo')).logo_url).toBeNull()
  expect((await call('POST /publisher/complete-setup')).is_set_up).toBe(true)
  expect((await call('POST /origin-checks', { origin: 'sample' })).ok).toBe(true)
  await call('PUT /sites/harbour', SITE)
  expect((await call('POST /sites/harbour/check')).ok).toBe(true)
  await call('PUT /plans/standard', { ...PLAN, approval: 'manual' })
  expect((await call('POST /plans/standard/archive')).archived_at).not.toBeNull()
  await call('POST /plans/standard/restore')

  const customer = await call('POST /customers', { name: 'Lab', email: 'ops@lab.example' })
  expect((await call(`PATCH /customers/${customer.id}`, { name: 'Renamed' })).name).toBe('Renamed')
  const { id } = await call('POST /licenses', { customer_id: customer.id, plan: 'standard' })
  expect((await call(`PUT /licenses/${id}/overrides`, { uses: ['search'] })).overrides).toEqual({ uses: ['search'] })
  const key = await call(`POST /licenses/${id}/keys`, { name: 'Crawler' })
  expect((await call(`POST /keys/${key.id}/rotate`)).secret).not.toBe(key.secret)
  expect((await call(`DELETE /keys/${key.id}`)).status).toBe('revoked')
  expect((await call(`GET /licenses/${id}/keys?status=active`)).total).toBe(1)
  for (const [step, status] of Object.entries({ suspend: 'suspended', resume: 'active', end: 'ended' })) {
    expect((await call(`POST /licenses/${id}/${step}`)).status).toBe(status)
  }

  const [first, second] = await Promise.all(
    [newLab(), newLab()].map(async (lab) => requestLicense((await lab).owner, (await lab).id, ASK)),
  )
  expect((await call('GET /licenses?status=pending')).total).toBe(2)
  expect((await call(`POST /licenses/${first?.id}/approve`)).status).toBe('active')
  expect((await call(`POST /licenses/${second?.id}/decline`, { reason: 'No.' })).status).toBe('ended')
  await call('DELETE /sites/harbour')
  expect((await call('GET /sites')).data).toEqual([])
})

test('a wrong route, method or body gets a JSON refusal', async () => {
  const { send } = await newApi()
  const refusalOf = async (response: Response) => [response.status, (await response.json()).error.code]
  expect(await refusalOf(await send('GET /nothing'))).toEqual([404, 'not_found'])
  const wrongMethod = await send('DELETE /customers')
  expect([wrongMethod.headers.get('allow'), await refusalOf(wrongMethod)]).toEqual([
    'GET, HEAD, POST',
    [405, 'method_not_allowed'],
  ])
  expect(await refusalOf(await send('GET /customers?limit=1&limit=2'))).toEqual([400, 'invalid_request'])
  for (const body of ['{"name":', 'null', '[]', new Uint8Array([0x22, 0xff, 0x22])]) {
    expect(await refusalOf(await send('POST /customers', { body }))).toEqual([400, 'invalid_request'])
  }
  const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(MAX_BODY_BYTES / 4)) })
  expect(await refusalOf(await send('POST /customers', { body: endless, duplex: 'half' } as RequestInit))).toEqual([
    413,
    'too_large',
  ])
})

test('without its database the API says to retry, and keeps the details back', async () => {
  const { send, system, tokens } = await newApi()
  const dead = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1')
  await once(dead, 'listening')
  const pool = createPool(
    `postgresql://nobody:hidden@127.0.0.1:${(dead.address() as AddressInfo).port}/none`,
    system.log,
    { connections: 1, queryTimeoutMs: 2000 },
  )
  const response = await send('GET /sites', {}, tokens.owner, { ...system, pool, db: createDatabase(pool) })
  expect([response.status, response.headers.get('retry-after')]).toEqual([503, '5'])
  expect(await response.text()).not.toMatch(/127\.0\.0\.1:\d+\/none|hidden|prisma/i)
  await pool.end()
  dead.close()
})

test('the OpenAPI document is public, whole, and agrees with the validation and the manual', async () => {
  const { send } = await newApi()
  const text = await (await send('GET /openapi.json', {}, null)).text()
  const { paths, components } = JSON.parse(text)
  const operationIds = ENDPOINTS.map(({ path, method }) => paths[path][method.toLowerCase()].operationId)
  expect(new Set(operationIds).size).toBe(ENDPOINTS.length)
  const references = new Set(Array.from(text.matchAll(/"\$ref":"([^"]+)"/g), ([, target]) => target))
  expect(references).toEqual(new Set(Object.keys(components.schemas).map((name) => `#/components/schemas/${name}`)))

  const plan = paths['/plans/{slug}'].put.requestBody.content['application/json'].schema
  expect(plan.required).toEqual(['name', 'allowed_paths', 'rate_limit'])
  expect(plan.properties.rate_limit.properties.seconds).toMatchObject({ type: 'integer', maximum: 2_678_400 })
  expect(paths['/requests'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'cursor', in: 'query', required: false }),
  )

  const pages = (await readdir('docs')).filter((name) => name.endsWith('.md'))
  const manual = (await Promise.all(pages.map((name) => readFile(`docs/${name}`, 'utf8')))).join('')
  expect(Object.keys(paths).filter((path) => !manual.includes(`${path}\``))).toEqual([])
})
