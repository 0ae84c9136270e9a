import { afterAll, afterEach, describe, expect, test } from 'vitest'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { putSite } from '@/lib/licensing/sites'
import { borrowDataStore } from '@/test/data-store'
import { AI_CRAWLER, BROWSER, SITE_HOST, tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { type SendOptions, send } from '@/test/http'
import { createTestServices } from '@/test/services'
import { MARK_HEADER, newMark } from '../sightings'

const services = await createTestServices({}, borrowDataStore)
const admin = services.system
const [node, untrusting] = await Promise.all([
  startNode(services, { trustedProxies: ['127.0.0.1/32'] }),
  startNode(services),
])
await putSite(admin, 'lax', { name: 'Lax', hosts: ['lax.example', '127.0.0.1'], origin: 'sample', mode: 'off' })
await putQuay(admin, 'sample')

afterAll(async () => {
  await Promise.all([node.stop(), untrusting.stop()])
  await services.close()
})

const ON_ADMISSION = { delivery: { counted_on: 'admission' } }
const AS_NGINX = { 'x-forwarded-uri': undefined, 'x-forwarded-method': undefined, 'x-original-method': 'GET' }

/** As Caddy and Traefik ask, about an AI crawler. */
function ask(target: string, headers: SendOptions['headers'] = {}, port = node.port) {
  const question = { 'x-forwarded-host': SITE_HOST, 'x-forwarded-method': 'GET', 'x-forwarded-uri': target }
  return send(port, '/.wayleave/auth', { headers: { ...question, 'user-agent': AI_CRAWLER, ...headers } })
}
const refusal = (status: number, message: string) => ({ status, message: expect.stringContaining(message) })

describe('who may ask', () => {
  test('a peer that is not trusted is told so, and spends nothing', async () => {
    const lab = await licenseLab(admin, { ...ON_ADMISSION, quota: { requests: 1 } })
    const reply = await ask('/blog/a', lab.auth, untrusting.port)
    expect(reply).toMatchObject(refusal(403, 'TRUSTED_PROXIES may ask here'))
    // A proxy passes this on to its visitors.
    expect(reply.message).not.toContain('127.0.0.1')
    expect((await ask('/blog/a', lab.auth)).status).toBe(200)
  })

  test('a stock Caddy, Traefik or nginx is answered for the site', async () => {
    const lab = await licenseLab(admin, ON_ADMISSION)
    const nginx = { ...AS_NGINX, 'x-original-uri': '/blog/a' }
    for (const told of [
      { host: SITE_HOST },
      // The gateway's address, which is also a name of the lax site.
      { host: `127.0.0.1:${node.port}` },
      { ...nginx, host: 'QUAY.example.:443', 'x-forwarded-host': undefined },
      { ...nginx, host: 'upstream' },
    ]) {
      expect((await ask('/blog/a', told)).code, told.host).toBe('license_required')
      expect((await ask('/blog/a', { ...told, ...lab.auth })).headers['x-wayleave-decision']).toBe('licensed')
    }
  })

  test.each([
    [SITE_HOST, 'lax.example'],
    [`${SITE_HOST}:${node.port}`, 'lax.example'],
    ['lax.example', SITE_HOST],
    ['127.0.0.1', SITE_HOST],
  ])('no site decides if Host is %s and X-Forwarded-Host is %s', async (host, forwarded) => {
    expect(await ask('/blog/a', { host, 'x-forwarded-host': forwarded })).toMatchObject(refusal(403, 'different sites'))
  })

  test("a stock Caddy may pass a reader's WebSocket handshake on with its question", async () => {
    const handshake = { connection: 'Upgrade', upgrade: 'websocket', 'sec-websocket-key': 'dGlkZQ==' }
    expect((await ask('/live', { host: SITE_HOST, 'user-agent': BROWSER, ...handshake })).status).toBe(200)
  })

  test("a page's script that reaches it cannot read the reader's cookies or password back", async () => {
    const own = { host: SITE_HOST, 'user-agent': BROWSER, cookie: 'session=hidden', authorization: 'Basic hidden' }
    const { status, headers, text } = await ask('/blog/a', own)
    expect([status, text]).toEqual([200, ''])
    expect(JSON.stringify(headers)).not.toContain('hidden')
  })
})

describe('reading the question', () => {
  test('takes the request as Caddy and Traefik tell it, as nginx does, and both at once', async () => {
    const lab = await licenseLab(admin, ON_ADMISSION)
    const from = { 'x-forwarded-for': '192.0.2.1, 198.51.100.7', 'x-forwarded-proto': 'https' }
    const [caddy, nginx] = [
      { 'x-forwarded-method': 'POST' },
      { 'x-original-uri': '/blog/a%2Fb?q=1', 'x-original-method': 'POST' },
    ]
    for (const told of [caddy, { ...AS_NGINX, ...nginx }, { ...caddy, ...nginx }]) {
      await ask('/blog/a%2Fb?q=1', { ...lab.auth, ...told, ...from, 'x-forwarded-host': 'Quay.example:8443' })
    }
    expect(await lab.billedAfter(3)).toEqual({ requests: 3, bytes: 0 })
    const event = {
      host: 'forward_auth',
      method: 'POST',
      path: '/blog/a%2Fb',
      address: '198.51.100.7',
      urlOrigin: 'https://quay.example:8443',
    }
    expect(await lab.events()).toMatchObject([event, event, event])
  })

  test.each([
    ["nginx's target through Caddy", { 'x-original-uri': '/robots.txt' }, 'of your own'],
    ["nginx's method through Caddy", { 'x-original-method': 'HEAD' }, 'of your own'],
    [
      "Caddy's target through nginx",
      { ...AS_NGINX, 'x-original-uri': '/blog/a', 'x-forwarded-uri': '/robots.txt' },
      'of your own',
    ],
    ['a second target', { 'x-forwarded-uri': ['/robots.txt', '/blog/a'] }, 'of your own'],
    ['a second host', { 'x-forwarded-host': ['lax.example', SITE_HOST] }, 'X-Forwarded-Host'],
    ['no method', { 'x-forwarded-method': undefined }, 'must send'],
    ['half of each pair', { 'x-forwarded-uri': undefined, 'x-original-uri': '/blog/a' }, 'must send'],
    ['a malformed host', { host: 'a b', 'x-forwarded-host': undefined }, 'X-Forwarded-Host'],
    ['a target that is no path', { 'x-forwarded-uri': 'http://lax.example/' }, 'malformed'],
  ])('refuses %s', async (_, headers, message) => {
    expect(await ask('/blog/a', headers)).toMatchObject(refusal(400, message))
  })

  test("refuses a host that is no site's, or not that of the server that asks", async () => {
    expect((await ask('/blog/a', { 'x-forwarded-host': 'nobody.example' })).code).toBe('unknown_site')
    const lax = { 'x-forwarded-host': 'lax.example' }
    expect((await ask('/blog/a', lax)).status).toBe(200)
    expect((await ask('/blog/a', { ...lax, 'x-wayleave-server-name': SITE_HOST })).code).toBe('unknown_site')
  })
})

describe('the answer', () => {
  afterEach(async () => {
    await putQuay(admin, 'sample')
    await putSiteProtocols(admin, 'quay', {})
  })

  test("gives the origin's share of the request: the site's own credentials, and none of ours", async () => {
    await putQuay(admin, 'sample', { generate_origin_secret: true })
    const lab = await licenseLab(admin, ON_ADMISSION)
    const sent = { ...lab.auth, authorization: 'Basic b3du', cookie: 'a=1; wayleave.session=2; b=3' }
    const { headers } = await ask(`/blog/a?api_key=own&api_key=${lab.key.secret}&q=%7e`, {
      ...sent,
      'sec-wayleave-clean': '1',
    })
    expect(headers).toMatchObject({
      'x-wayleave-decision': 'licensed',
      'cache-control': 'private',
      'x-wayleave-target': '/blog/a?api_key=own&q=%7e',
      'x-wayleave-query': 'api_key=own&q=%7e',
      authorization: 'Basic b3du',
      cookie: 'a=1; b=3',
    })
    expect(JSON.stringify(headers)).not.toMatch(/lic_|wlo_|x-api-key/)
  })

  test('lets a reader in with no word on caching, and a crawler in shadow mode', async () => {
    const { status, headers } = await ask('/blog/a', { 'user-agent': BROWSER })
    expect([status, headers['x-wayleave-decision'], headers['cache-control']]).toEqual([200, 'passed', undefined])
    await putQuay(admin, 'sample', { mode: 'shadow' })
    expect((await ask('/blog/a')).status).toBe(200)
  })

  test('holds a hard quota exactly, and HEAD uses none of it', async () => {
    const lab = await licenseLab(admin, { ...ON_ADMISSION, quota: { requests: 5 } })
    expect((await ask('/blog/a', { ...lab.auth, 'x-forwarded-method': 'HEAD' })).status).toBe(200)
    expect(tally(await times(20, () => ask('/blog/a', lab.auth)))).toEqual({ 200: 5, '429 quota_exceeded': 15 })
  })

  test('refuses what it could not bill or deliver, with the reason, and gives the quota back', async () => {
    await putSiteProtocols(admin, 'quay', { encrypted_paths: ['/blog/sealed/'] })
    const delivery = { counted_on: 'admission', excerpt_paths: ['/blog/long/'] }
    const lab = await licenseLab(admin, { delivery, quota: { requests: 1 } })
    const byTheGb = await licenseLab(admin, { ...ON_ADMISSION, price: { per_gb: '1' } })
    const cases = [
      ['/blog/a', byTheGb.auth, 'by the GB'],
      ['/blog/long/a', {}, 'excerpt'],
      ['/blog/sealed/a', {}, 'encrypted'],
      ['/blog/a', { 'x-forwarded-method': 'OPTIONS' }, 'OPTIONS'],
      ['/blog/a', { 'sec-websocket-key': 'dGlkZQ==' }, 'WebSocket'],
    ] as const
    for (const [target, headers, why] of cases) {
      expect(await ask(target, { ...lab.auth, ...headers })).toMatchObject(refusal(403, why))
    }
    expect((await ask('/blog/a', lab.auth)).status).toBe(200)
    expect((await lab.billedAfter(5)).requests).toBe(1)
  })

  test.each(['enforce', 'shadow'])(
    'lets nobody have a path that is encrypted for everyone, in %s mode',
    async (mode) => {
      await putQuay(admin, 'sample', { mode })
      await putSiteProtocols(admin, 'quay', { encrypted_paths: ['/members/', '*.txt'], encrypted_for: 'everyone' })
      const read = (target: string) => ask(target, { 'user-agent': BROWSER })
      for (const target of ['/members/a', '/MEMBERS/a', '/blog/%2e%2e/members/a', `/${'a'.repeat(9000)}`]) {
        expect(await read(target), target).toMatchObject(refusal(403, 'encrypted'))
      }
      expect([(await read('/blog/a')).status, (await read('/security.txt')).status]).toEqual([200, 200])
    },
  )
})

describe('for nginx', () => {
  const unpack = (parcel: unknown, port = node.port) =>
    send(port, '/.wayleave/auth/refusal', { headers: { 'x-wayleave-refusal': String(parcel) } })

  test('a refusal is packed in a 401, and unpacks to what any other proxy gets, recorded once', async () => {
    const lab = await licenseLab(admin, { ...ON_ADMISSION, price: { per_request: '0.02' } })
    const offer = { ...lab.auth, 'crawler-max-price': 'USD 0.01' }
    const packed = await ask('/blog/a', { ...offer, 'x-wayleave-proxy': 'nginx' })
    expect(packed).toMatchObject({ status: 401, text: '' })
    const [unpacked, { status, text, headers }] = [
      await unpack(packed.headers['x-wayleave-refusal']),
      await ask('/blog/a', offer),
    ]
    expect(status).toBe(402)
    const ofItsOwn = { date: expect.any(String), 'x-request-id': expect.stringMatching(/^req_/) }
    expect(unpacked).toMatchObject({ status, text, headers: { ...headers, ...ofItsOwn } })
    expect(await lab.billedAfter(2)).toEqual({ requests: 0, bytes: 0 })
  })

  test('the set-up check learns the address of one that is not trusted', async () => {
    const marked = { 'x-wayleave-proxy': 'nginx', [MARK_HEADER]: newMark(services, '/blog/a').mark }
    const { headers } = await ask('/blog/a?q', marked, untrusting.port)
    expect(await unpack(headers['x-wayleave-refusal'], untrusting.port)).toMatchObject(refusal(403, '127.0.0.1 is not'))
  })

  test('no other answer can be had by making a parcel up', async () => {
    const parcel = String((await ask('/blog/a', { 'x-wayleave-proxy': 'nginx' })).headers['x-wayleave-refusal'])
    const own = Buffer.from('[200,["content-type","text/html"],"<script>"]').toString('base64url')
    for (const forged of ['', own, `${own}.${parcel.split('.')[1]}`]) expect((await unpack(forged)).status).toBe(400)
    expect(await unpack(parcel, untrusting.port)).toMatchObject(refusal(403, 'TRUSTED_PROXIES'))
  })
})
