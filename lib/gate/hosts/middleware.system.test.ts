import { brotliCompressSync, gzipSync } from 'node:zlib'
import { afterAll, expect, test } from 'vitest'
import { BROWSER } from '@/test/gate/client'
import { startGatedInstall } from '@/test/gate/install'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { readReply, type SendOptions } from '@/test/http'

const install = await startGatedInstall()
const { admin, wayleave } = install
const origin = await startOrigin()
await putQuay(admin, origin.url, { mode: 'off' })
const lab = await licenseLab(admin, { allowed_paths: ['*'] })
const get = async (target: string, headers: SendOptions['headers'] = lab.auth, options: SendOptions = {}) =>
  readReply(await install.open('portal', target, { ...options, headers }))

afterAll(async () => {
  origin.close()
  await install.close()
})

test("always needs a key: from a person, on a free path, in any mode, and with Next's own headers", async () => {
  const before = origin.seen.length
  const skipMiddleware = { 'x-middleware-subrequest': 'middleware:middleware:middleware:middleware:middleware' }
  for (const [target, headers] of [
    ['/blog/a', { 'user-agent': BROWSER }],
    ['/robots.txt', {}],
    ['', {}],
    ['/blog/a', skipMiddleware],
  ] as const) {
    expect((await get(target, headers)).code, target).toBe('license_required')
  }
  expect((await get('/blog/a', { 'x-api-key': lab.key.secret.slice(0, -1) })).code).toBe('invalid_key')
  expect(origin.seen.length).toBe(before)
})

test("what it relays can neither run scripts nor set cookies, and the portal's cookies stay here", async () => {
  const unsafe = {
    'set-cookie': 'a=1',
    'clear-site-data': '"*"',
    'access-control-allow-origin': '*',
    'service-worker-allowed': '/',
    'x-middleware-rewrite': '/admin',
    refresh: '0; url=/admin',
  }
  const path = origin.serve((_, response) =>
    response
      .writeHead(200, { ...unsafe, 'content-security-policy': 'script-src *', 'content-type': 'text/html' })
      .end('<script>1</script>'),
  )
  const { headers, text } = await get(path, {
    ...lab.auth,
    cookie: 'wayleave.session=s; other=1',
    authorization: 'Bearer portal-token',
  })
  expect([text, headers['content-type']]).toEqual(['<script>1</script>', 'text/html'])
  expect(Object.keys(unsafe).filter((name) => name in headers)).toEqual([])
  expect(headers['content-security-policy']).toMatch(/^sandbox; default-src 'none'/)
  expect(headers['x-content-type-options']).toBe('nosniff')
  expect(Object.keys(origin.last().headers).filter((name) => /cookie|authorization|wayleave/.test(name))).toEqual([])
})

test('serves and bills plain bytes, even from an origin that insists on compressing', async () => {
  const payer = await licenseLab(admin)
  const large = PAGE.repeat(5000)
  for (const [encoding, pack] of [
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ] as const) {
    const packed = pack(large)
    const path = origin.serve((_, response) =>
      response.writeHead(200, { 'content-encoding': encoding, 'content-length': packed.length }).end(packed),
    )
    const reply = await get(path, { ...payer.auth, 'accept-encoding': 'gzip, br' })
    expect(origin.last().headers['accept-encoding']).toBe('identity')
    expect([reply.headers['content-encoding'], reply.text === large]).toEqual([undefined, true])
  }
  const garbled = origin.serve((_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end('not gzip'))
  expect((await get(garbled, payer.auth)).code).toBe('origin_unavailable')
  expect(await payer.billedAfter(3)).toEqual({ requests: 2, bytes: 2 * large.length })
})

test('a redirect within the site stays under the route', async () => {
  const redirectTo = async (location: string) =>
    (await get(origin.serve((_, response) => response.writeHead(302, { location }).end()))).headers.location
  const onRoute = (target: string) => new URL(`/licensed-content${target}`, wayleave.portalUrl).href
  const resolved = async (location: string) => new URL((await redirectTo(location))!, wayleave.portalUrl).href
  expect(await resolved('next/')).toBe(onRoute('/blog/next/?site=quay'))
  expect(await resolved(`${origin.url}/a?site=b`)).toBe(onRoute('/a?site=quay&site=b'))
  expect(await resolved('https://quay.example/a')).toBe(onRoute('/a?site=quay'))
  expect(await redirectTo('https://other.example/a')).toBe('https://other.example/a')
  expect(await redirectTo('javascript:alert(1)')).toBeUndefined()
})

test('the first site parameter names the site, and an unknown one is a clear 404', async () => {
  await get('/a?x=1&site=quay&site=theirs')
  expect(origin.last().url).toBe('/a?x=1&site=theirs')
  expect(await get('/a?site=nowhere')).toMatchObject({ status: 404, code: 'unknown_site' })
})

test('a request body past the limit is refused', async () => {
  const post = (bytes: number) => get('/a', lab.auth, { method: 'POST', body: Buffer.alloc(bytes) })
  expect([(await post(1_000_000)).status, (await post(1_000_001)).code]).toEqual([200, 'too_large'])
})
