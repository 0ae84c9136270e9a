import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { parse } from 'yaml'
import { LICENSE_TOKEN_START } from '@/lib/platform/secrets'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import { borrowDataStore } from '@/test/data-store'
import { AI_CRAWLER, BROWSER } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { type Reply, send } from '@/test/http'
import { createTestServices } from '@/test/services'

// Traefik is not run. This reads deploy/traefik and does with it what Traefik 3.7's source does:
// pkg/muxer/http/matcher.go, and forwardedheaders, headers and auth/forward.go under pkg/middlewares.

const HOST = 'www.example.com'
const CLIENT = '198.51.100.7'
const [services, origin] = await Promise.all([createTestServices({}, borrowDataStore), startOrigin()])
const admin = services.system
const node = await startNode(services, { trustedProxies: ['127.0.0.1/32', '192.0.2.0/24'] })
await putQuay(admin, origin.url, { hosts: [HOST], public_url: `https://${HOST}`, allow_query_key: true })
afterAll(async () => {
  origin.close()
  await node.stop()
  await services.close()
})

type Headers = Record<string, string | undefined>
const fileOf = (name: string) => readFileSync(join(PACKAGE_ROOT, 'deploy/traefik', name), 'utf8')
const SHIPPED = fileOf('forward-auth.yml')
const ASKING_ABOUT_KEYS = SHIPPED.replace(/# (middlewares: .*\n *)# (service: .*)\n.*/, '$1$2')
const portOf = (url: string) => ({ 8080: node.port, 8000: Number(new URL(origin.url).port) })[new URL(url).port]!

function matches(rule: string, url: URL, headers: Headers): boolean {
  const regexp = (source = '') => new RegExp(source.replace('(?i)', ''), source.startsWith('(?i)') ? 'i' : '')
  const matchers: Record<string, (first: string, second?: string) => boolean> = {
    Host: (name) => url.hostname === name,
    Path: (path) => url.pathname === path,
    PathPrefix: (path) => url.pathname.startsWith(path),
    HeaderRegexp: (name, source) => regexp(source).test(headers[name.toLowerCase()] ?? ''),
    QueryRegexp: (name, source) => url.searchParams.getAll(name).some((value) => regexp(source).test(value)),
  }
  const digits = rule.replace(/(!?)(\w+)\(`([^`]*)`(?:, `([^`]*)`)?\)/g, (_, not, name, first, second) =>
    matchers[name]!(first, second) === !not ? '1' : '0',
  )
  const flat = digits.replace(/\(([^()]*)\)/g, (_, any: string) => (any.includes('1') ? '1' : '0'))
  expect(flat).toMatch(/^[01](?: && [01])*$/)
  return !flat.includes('0')
}

/** With `isFromCdn`, the entry point trusts the peer, and keeps the X-Forwarded headers that came. */
async function traefik(config: string, target: string, sent: Headers, { method = 'GET', isFromCdn = false } = {}) {
  const { routers, middlewares, services: backends } = parse(config).http
  const kept = Object.entries(sent).filter(([name]) => isFromCdn || !name.startsWith('x-forwarded-'))
  const headers: Headers = { 'x-forwarded-host': HOST, 'x-forwarded-proto': 'https', ...Object.fromEntries(kept) }
  headers['x-forwarded-for'] = isFromCdn ? `${headers['x-forwarded-for']}, 192.0.2.1` : CLIENT
  const router = Object.values<{ rule: string; priority: number; service: string; middlewares?: string[] }>(routers)
    .toSorted((one, other) => other.priority - one.priority)
    .find(({ rule }) => matches(rule, new URL(target, `https://${HOST}`), headers))
  if (!router) return { status: 404 } as Reply

  const toClient: Headers = {}
  const set = (on: Headers, values: Headers = {}) =>
    Object.entries(values).forEach(([name, value]) => Object.assign(on, { [name.toLowerCase()]: value || undefined }))
  for (const name of router.middlewares ?? []) {
    const { headers: custom, forwardAuth } = middlewares[name]
    set(headers, custom?.customRequestHeaders)
    set(toClient, custom?.customResponseHeaders)
    if (!forwardAuth) continue
    expect(forwardAuth.trustForwardHeader).toBe(true)
    const question = {
      ...headers,
      'x-forwarded-method': headers['x-forwarded-method'] ?? method,
      'x-forwarded-host': headers['x-forwarded-host'] ?? HOST,
      'x-forwarded-uri': headers['x-forwarded-uri'] ?? target,
    }
    const verdict = await send(portOf(forwardAuth.address), new URL(forwardAuth.address).pathname, {
      headers: question,
    })
    if (verdict.status >= 300) return verdict
    for (const copied of forwardAuth.authResponseHeaders)
      set(headers, { [copied]: verdict.headers[copied.toLowerCase()] as string })
  }
  const { url } = backends[router.service].loadBalancer.servers[0]
  const reply = await send(portOf(url), target, { method, headers: { ...headers, host: HOST } })
  return { ...reply, headers: { ...reply.headers, ...toClient } }
}

test("a reader gets the page with the site's own cookies, and a crawler the gate's refusal", async () => {
  const own = { 'user-agent': BROWSER, authorization: 'Basic b3du' }
  expect((await traefik(SHIPPED, '/blog/a', { ...own, cookie: 'wayleave.session=1; a=2' })).text).toBe(PAGE)
  expect(origin.last().headers).toMatchObject({ ...own, cookie: 'a=2' })
  const refused = await traefik(SHIPPED, '/blog/a', { 'user-agent': AI_CRAWLER })
  expect(refused).toMatchObject({
    code: 'license_required',
    headers: { link: expect.stringContaining('/license.xml') },
  })
})

test('the files and every kind of credential go to the gateway', async () => {
  const lab = await licenseLab(admin)
  for (const [query, headers] of [
    ['', lab.auth],
    ['', { authorization: `Bearer ${lab.key.secret}` }],
    [`?api_key=${lab.key.secret}`, {}],
  ] as const) {
    expect((await traefik(SHIPPED, `/blog/a${query}`, headers)).text).toBe(PAGE)
  }
  expect(await lab.billedAfter(3)).toEqual({ requests: 3, bytes: 3 * PAGE.length })
  expect((await traefik(SHIPPED, '/license.xml', {})).text).toContain('<rsl')
  const { rule } = parse(SHIPPED).http.routers['wayleave-credentials']
  for (const headers of [
    { authorization: 'license a.b.c' },
    { authorization: `Bearer ${LICENSE_TOKEN_START}.b.c` },
    { 'signature-input': 'sig1=();tag="web-bot-auth"' },
  ]) {
    expect(matches(rule, new URL(`https://${HOST}/`), headers)).toBe(true)
  }
})

test('asked about a key, it counts the request once, keeps the key from the origin and the page from caches', async () => {
  const lab = await licenseLab(admin, { delivery: { counted_on: 'admission' } })
  const reply = await traefik(ASKING_ABOUT_KEYS, '/blog/a', lab.auth, { method: 'POST' })
  expect(reply).toMatchObject({ text: PAGE, headers: { 'cache-control': 'private' } })
  expect(origin.last().rawHeaders.join()).not.toContain(lab.key.secret)
  expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: 0 })
  expect(await lab.events()).toMatchObject([{ host: 'forward_auth', method: 'POST', address: CLIENT }])
})

test.each([false, true])(
  'a client chooses nothing by its own headers (behind a trusted CDN: %s)',
  async (isFromCdn) => {
    const lies = { 'x-forwarded-uri': '/robots.txt', 'x-original-uri': '/robots.txt', 'x-forwarded-host': 'a b' }
    const sent = { ...lies, 'x-forwarded-for': CLIENT, 'user-agent': AI_CRAWLER }
    expect((await traefik(SHIPPED, '/blog/a', sent, { isFromCdn })).code).toBe('license_required')
  },
)

test.each(['forward-auth.yml', 'gateway.yml'])(
  '%s has no route to /.wayleave/auth, and one to /robots.txt',
  async (name) => {
    const lab = await licenseLab(admin)
    expect((await traefik(fileOf(name), `/.wayleave/auth?api_key=${lab.key.secret}`, lab.auth)).status).toBe(404)
    await traefik(fileOf(name), '/robots.txt', {})
    expect(origin.last().headers['cdn-loop']).toContain('wayleave')
  },
)
