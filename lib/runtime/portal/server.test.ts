import type { AddressInfo } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import type { Config } from '@/lib/platform/config'
import { STAMP_HEADER } from '@/lib/platform/request-stamp'
import { type SendOptions, send } from '@/test/http'
import { forTest } from '@/test/scoped'
import { createTestServices } from '@/test/services'
import { listen } from '../ports'
import { createPortalServer, type PageHandler } from './server'

const echo: PageHandler = async ({ url, headers }, response) => void response.end(JSON.stringify({ url, ...headers }))

async function startPortal(config: Partial<Config> = {}, handlePage = echo) {
  const portal = createPortalServer(await forTest(createTestServices({ config })), false, handlePage)
  await listen(portal.server, '127.0.0.1', 0, 'PORT')
  onTestFinished(() => portal.drain(0))
  const { port } = portal.server.address() as AddressInfo
  return { ...portal, get: (target: string, options?: SendOptions) => send(port, target, options) }
}

const CLAIMS = {
  [STAMP_HEADER]: '192.0.2.9 https 1.1 /other',
  'x-forwarded-for': '192.0.2.7',
  'x-forwarded-proto': 'https',
}

test("a client's word for its address counts only through a trusted proxy", async () => {
  const [direct, proxied] = [await startPortal(), await startPortal({ trustedProxies: ['127.0.0.1/32'] })]
  expect((await direct.get('/a?b', { headers: CLAIMS })).json()[STAMP_HEADER]).toBe('127.0.0.1 http 1.1 /a?b')
  expect((await proxied.get('/a?b', { headers: CLAIMS })).json()[STAMP_HEADER]).toBe('192.0.2.7 https 1.1 /a?b')
})

test("a form is vouched for only if it comes from the portal's own origin", async () => {
  const { get } = await startPortal({ portalUrl: 'https://portal.example' })
  const hostFor = async (origin: string) =>
    (await get('/', { headers: { origin, 'x-forwarded-host': 'other.example' } })).json()['x-forwarded-host']
  expect(await hostFor('https://portal.example')).toBe('portal.example')
  expect(await hostFor('https://other.example')).toBeUndefined()
})

test('each answer gets a fresh nonce, and licensed content a policy under which nothing runs', async () => {
  const { get } = await startPortal({ portalUrl: 'https://portal.example' })
  const [first, second, content] = [await get('/'), await get('/'), await get('/licensed-content//a/')]
  expect(first.headers['content-security-policy']).toMatch(
    /script-src 'nonce-\S+' 'strict-dynamic';.*form-action 'self'/,
  )
  expect(first.headers['content-security-policy']).not.toBe(second.headers['content-security-policy'])
  expect(first.headers['strict-transport-security']).toMatch(/^max-age=/)
  expect(content.headers['content-security-policy']).toMatch(/^sandbox; default-src 'none'/)
  expect(content.json()[STAMP_HEADER]).toBe('127.0.0.1 http 1.1 /licensed-content//a/')
  const openerPolicyAt = async (path: string) => (await get(path)).headers['cross-origin-opener-policy']
  expect([await openerPolicyAt('/admin?a'), await openerPolicyAt('/sign-in')]).toEqual(['same-origin', undefined])
})

test("a change is taken only from the portal's own pages, and a program's call loses the cookies", async () => {
  const own = 'https://portal.example'
  const { get } = await startPortal({ portalUrl: own })
  const cookie = '__Host-wayleave.session=a'
  const post = (path: string, headers: object) =>
    get(path, { method: 'POST', headers: { host: 'portal.example', cookie, ...headers } })
  const taken = [
    { origin: own },
    { origin: own, 'sec-fetch-site': 'same-origin', host: 'upstream:3000' },
    { origin: 'http://192.0.2.1:3000', host: '192.0.2.1:3000' },
  ]
  const refused = [
    {},
    { origin: 'null' },
    { 'sec-fetch-site': 'same-origin' },
    { referer: `${own}/admin` },
    { origin: 'https://www.portal.example' },
    { origin: 'https://portal.example:8080' },
    { origin: 'http://portal.example' },
    { origin: 'https://other.example', 'x-forwarded-host': 'other.example' },
    { origin: own, 'sec-fetch-site': 'same-site' },
    { origin: own, 'sec-fetch-site': 'cross-site' },
  ]
  for (const headers of taken) expect((await post('/admin', headers)).json(), headers.origin).toMatchObject({ cookie })
  for (const headers of refused)
    expect((await post('/admin', headers)).code, JSON.stringify(headers)).toBe('cross_site')

  const elsewhere = { origin: 'https://agent.example', 'sec-fetch-site': 'cross-site' }
  const call = (await post('/mcp', elsewhere)).json()
  expect([call.url, call.cookie]).toEqual(['/mcp', undefined])
  expect((await post('/mcp-settings', elsewhere)).code).toBe('cross_site')
  expect((await post('/bulk/no-route', { ...elsewhere, 'next-action': '00' })).code).toBe('cross_site')
})

test("a path with a broken escape is a 400, unless it is the origin's to read", async () => {
  const { get } = await startPortal()
  const targets = ['/v1/content/a/%zz', '/admin/%ff', '/v1/%C3%A9?%', '/licensed-content/100%']
  expect(await Promise.all(targets.map(async (target) => (await get(target)).status))).toEqual([400, 400, 200, 200])
})

test('health answers for any Host', async () => {
  const { get } = await startPortal()
  const headers = { host: 'anything.example' }
  expect((await get('/healthz', { headers })).json()).toEqual({ status: 'ok' })
  expect((await get('/readyz?x', { headers })).json()).toEqual({ status: 'ready', redis: 'up' })
})

test('a page that throws is a 500 that tells nothing', async () => {
  const { get } = await startPortal({}, () => Promise.reject(new Error('private detail')))
  const reply = await get('/')
  expect(reply.status).toBe(500)
  expect(reply.text).not.toContain('private detail')
})
