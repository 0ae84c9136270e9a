import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { MARK_HEADER, newMark, readSightings } from '@/lib/gate/sightings'
import { putOverrides } from '@/lib/licensing/license-grants'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import type { Context } from '@/lib/platform/context'
import { createRedis } from '@/lib/platform/redis'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { savePolicy } from '@/lib/policy/versions'
import { freePort } from '@/lib/runtime/ports'
import { borrowDataStore } from '@/test/data-store'
import { type AskingProxyOptions, startAskingProxy } from '@/test/gate/asking-proxy'
import { startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { isMissing, startNginx } from '@/test/proxies'
import { forTest } from '@/test/scoped'
import { createTestServices } from '@/test/services'
import { checkSetup } from './check-setup'
import type { Finding } from './view'

const [services, origin] = await Promise.all([createTestServices({}, borrowDataStore), startOrigin()])
const admin = services.system
const [node, untrusting] = await Promise.all([
  startNode(services, { trustedProxies: ['127.0.0.1/32'] }),
  startNode(services),
])
const originPort = Number(new URL(origin.url).port)

await putQuay(admin, origin.url)

afterAll(async () => {
  origin.close()
  await Promise.all([node.stop(), untrusting.stop()])
  await services.close()
})

/** Checks the site as served on `port`. */
async function checkAt(port: number, { site = {}, path = '/blog/a', context = admin } = {}) {
  await putQuay(admin, origin.url, { hosts: ['quay.localhost'], public_url: `http://quay.localhost:${port}`, ...site })
  const check = await checkSetup({ ...context, config: { ...context.config, gatewayPort: node.port } }, 'quay', {
    path,
  })
  const told = (topic: Finding['topic']) =>
    check.findings
      .filter((finding) => finding.topic === topic)
      .map(({ result, title, detail, advice }) => `${result}: ${title}. ${detail} ${advice}`)
      .join('\n')
  return {
    ...check,
    told,
    failed: check.findings.filter(({ result }) => result === 'failed').map(({ topic }) => topic),
  }
}

async function asking(options: Partial<AskingProxyOptions> = {}) {
  return (await forTest(startAskingProxy({ gatewayPort: node.port, originPort, ...options }))).port
}

describe('right set-ups', () => {
  test('the gateway alone passes, and none of the requests is in the ledger', async () => {
    const check = await checkAt(node.port)
    expect(check).toMatchObject({ ok: true, way: 'gateway', failed: [] })
    expect(check.told('crawler')).toMatch(/^passed.* got 401: The Quay licenses/)
    expect(check.told('answers')).toMatch(/^passed.*401 and 403/)
    expect(check.told('https')).toMatch(/^warning.*plain HTTP/)

    await node.crawl('/blog/real')
    await expect.poll(() => admin.db.event.findMany({ select: { path: true } })).toEqual([{ path: '/blog/real' }])
  })

  test('tells forward auth from forward auth with keys sent to the gateway', async () => {
    expect(await checkAt(await asking())).toMatchObject({ ok: true, way: 'forward_auth' })
    const goesToGateway = ({ url = '', headers }: { url?: string; headers: object }) =>
      'x-api-key' in headers || url.includes('.')
    expect(await checkAt(await asking({ goesToGateway }))).toMatchObject({ ok: true, way: 'forward_auth_and_gateway' })
  })

  test('follows a redirect within the site, and none out of it', async () => {
    const moved = (location: string) => origin.serve((_, response) => response.writeHead(301, { location }).end())
    expect(await checkAt(node.port, { path: moved('/blog/b') })).toMatchObject({
      ok: true,
      url: expect.stringMatching(/\/blog\/b$/),
    })
    const away = await checkAt(node.port, { path: moved(`http://localhost:${originPort}/away`) })
    expect(away.told('reader')).toMatch(/^failed.*redirected to http:\/\/localhost.*public URL/)
    expect(origin.seen.map(({ url }) => url)).not.toContain('/away')
  })

  test('holds the crawler to what the mode and the policy say', async () => {
    const inMode = async (mode: string) => (await checkAt(node.port, { site: { mode } })).told('crawler')
    expect(await inMode('shadow')).toMatch(/^warning.*shadow mode.*In enforce mode it would be refused/)
    expect(await inMode('off')).toMatch(/^warning.*off mode/)
    onTestFinished(async () => {
      await savePolicy(admin, 'quay', { text: DEFAULT_POLICY })
    })
    const licensing = (when: string) =>
      savePolicy(admin, 'quay', { text: DEFAULT_POLICY.replace(/bot\.class in .*/, when) })
    await licensing('bot.name == "GPTBot"')
    expect(await inMode('enforce')).toMatch(/^passed.*as GPTBot got 401/)
    await licensing('bot.name == "GPTBot" && request.path == "/elsewhere"')
    expect(await inMode('enforce')).toMatch(/^warning: The policy lets/)
  })
})

describe('wrong set-ups', () => {
  test('nothing listens', async () => {
    const check = await checkAt(await freePort())
    expect(check).toMatchObject({
      ok: false,
      way: null,
      findings: [{ detail: expect.stringContaining('Nothing is listening') }],
    })
  })

  test('the site does not pass through the gate', async () => {
    const check = await checkAt(originPort)
    expect(check).toMatchObject({ way: null, failed: ['crawler', 'files'] })
    expect(check.told('crawler')).toContain('Send the site’s traffic to the gateway')
  })

  test('the proxy is not trusted', async () => {
    const gatewayPort = untrusting.port
    expect((await checkAt(await asking({ gatewayPort }))).told('reader')).toMatch(
      /^failed.*127\.0\.0\.1.*Add that address/,
    )
    const relayed = await checkAt(await asking({ gatewayPort, goesToGateway: () => true }))
    expect(relayed.failed).toEqual(['address'])
    expect(relayed.told('address')).toContain('Add 127.0.0.1 to TRUSTED_PROXIES')
  })

  test("the origin's own files are served", async () => {
    const check = await checkAt(await asking({ goesToGateway: ({ url = '' }) => url.startsWith('/license.xml') }))
    expect(check.told('files')).toMatch(/^failed.*send \/robots\.txt, \/\.well-known\/tdmrep\.json to the gateway/)
  })

  test('the origin can be reached round the gate', async () => {
    // Only the verdict on the address is replaced. The request goes to loopback.
    const context: Context = { ...admin, outbound: { ...admin.outbound, resolve: async () => ['2a00::1'] } }
    expect((await checkAt(node.port, { context })).told('origin')).toMatch(/^failed.*Set a shared secret/)
    expect((await checkAt(node.port)).told('origin')).toMatch(/^unknown.*private address/)

    const site = { origin_secret: 'a-sample-shared-secret' }
    expect((await checkAt(node.port, { site })).told('origin')).toMatch(/^warning.*ignores the shared secret/)
    const path = origin.serve(({ headers }, response) =>
      response.writeHead(headers['x-wayleave-secret'] ? 200 : 403).end(),
    )
    expect((await checkAt(node.port, { site, path, context })).told('origin')).toMatch(/^passed/)
  })

  describe.skipIf(isMissing('nginx'))('with nginx', () => {
    const GATEWAY = `proxy_pass http://127.0.0.1:${node.port}; proxy_set_header Host $http_host;`
    const FOR = 'proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;'
    const CACHED = `${GATEWAY} ${FOR} proxy_cache pages;`
    const PLAIN_AUTH = `auth_request /ask; location = /ask { internal; proxy_pass http://127.0.0.1:${node.port}/.wayleave/auth; ${FOR}
      proxy_set_header X-Original-URI $request_uri; proxy_set_header X-Original-Method $request_method;
      proxy_set_header X-Forwarded-Host $http_host; }`

    async function checkBehind(location: string, { server = '', site = {} } = {}) {
      const port = await freePort()
      const cache = 'proxy_cache_path $DIR/cache keys_zone=pages:1m;'
      await forTest(
        startNginx(port, `${cache} server { listen 127.0.0.1:${port}; location / { ${location} } ${server} }`),
      )
      return checkAt(port, { site })
    }

    test.each([
      ['a cache', CACHED, ['cache'], 'gives the page away'],
      [
        'a cache that waits for a second request',
        `${CACHED} proxy_cache_min_uses 2;`,
        ['cache'],
        'gives the page away',
      ],
      [
        'a cache that ignores the query',
        `${CACHED} proxy_cache_key $uri;`,
        ['crawler', 'cache'],
        'gives the page away',
      ],
      [
        'a cache that keeps refusals',
        `${CACHED} proxy_ignore_headers Cache-Control; proxy_cache_valid 401 1m;`,
        ['cache'],
        'refusals to readers',
      ],
      ['a cache for each user agent', `${CACHED} proxy_cache_key $request_uri$http_user_agent;`, [], 'No cache gives'],
      [
        'its own error pages',
        `${GATEWAY} ${FOR} proxy_intercept_errors on; error_page 401 http://quay.localhost/sign-in;`,
        ['answers'],
        'client got 302',
      ],
      ['a hidden header', `${GATEWAY} ${FOR} proxy_hide_header Link;`, ['answers'], 'without link'],
      ["the client's own X-Forwarded-For", GATEWAY, ['address'], 'sends its own is believed'],
      [
        'a user agent of its own',
        `${GATEWAY} ${FOR} proxy_set_header User-Agent CDN;`,
        ['crawler'],
        'Have the CDN or proxy pass User-Agent',
      ],
      ['a host name of its own', `proxy_pass http://127.0.0.1:${node.port}; ${FOR}`, ['https'], 'another host name'],
    ])('%s', async (_, location, failed, words) => {
      const check = await checkBehind(location)
      expect(check.failed).toEqual(failed)
      expect(JSON.stringify(check.findings)).toContain(words)
    })

    test('a cache is found in shadow mode too, before it costs anything', async () => {
      expect((await checkBehind(CACHED, { site: { mode: 'shadow' } })).failed).toEqual(['cache'])
    })

    test('a bare auth_request loses the body, and asks again after an internal redirect', async () => {
      const served = `proxy_pass ${origin.url};`
      expect((await checkBehind(served, { server: PLAIN_AUTH })).told('answers')).toMatch(
        /^failed.*without.* link.*its body/,
      )
      const twice = await checkBehind('try_files /none @app;', { server: `${PLAIN_AUTH} location @app { ${served} }` })
      expect(twice.told('answers')).toMatch(/^failed.*asked 2 times/)
    })
  })
})

test('names the plans and licenses that forward auth would refuse, or serve without their watermark', async () => {
  const admission = { counted_on: 'admission' }
  await licenseLab(admin, { name: 'Delivered' })
  await licenseLab(admin, { name: 'Bulk', delivery: admission, price: { per_gb: '1' } })
  await licenseLab(admin, { name: 'Marked', delivery: { ...admission, watermark: true } })
  await licenseLab(admin, { name: 'Cut', delivery: { ...admission, excerpt_paths: ['/long/'] } })
  const negotiated = await licenseLab(admin, { name: 'Plain', delivery: admission })
  await putOverrides(admin, negotiated.id, { delivery: { counted_on: 'delivery' } })
  await putSiteProtocols(admin, 'quay', { encrypted_paths: ['/sealed/'] })
  onTestFinished(async () => {
    await putSiteProtocols(admin, 'quay', {})
  })

  expect((await checkAt(await asking())).told('plans').split('\n')).toEqual([
    expect.stringMatching(
      /^failed.*on: Delivered \(counted on delivery\), Bulk \(priced by the GB\), Lab \d+’s Plain license \(counted on delivery\)\./,
    ),
    expect.stringMatching(/^warning.*excerpt.*on: Cut /),
    expect.stringMatching(/^warning.*watermark.*: Marked /),
    expect.stringMatching(/^warning.*\/sealed\//),
  ])
  expect((await checkAt(node.port)).told('plans')).toMatch(/^passed/)
})

describe('the mark', () => {
  const eventsAt = (path: string) => admin.db.event.count({ where: { path } })

  test('opens nothing, and keeps no licensed request off the bill', async () => {
    const lab = await licenseLab(admin)
    const marked = { [MARK_HEADER]: newMark(services, '/blog/marked').mark }
    expect((await node.crawl('/blog/marked', marked)).code).toBe('license_required')
    expect((await node.crawl('/blog/marked', { ...marked, ...lab.auth })).status).toBe(200)
    expect((await lab.billedAfter(1)).requests).toBe(1)
    expect(await eventsAt('/blog/marked')).toBe(1)
  })

  test('is nothing if it is for another path, over a minute old or made by another install', async () => {
    const marks = [
      newMark(services, '/blog/other'),
      newMark({ ...services, now: () => Date.now() - 61_000 }, '/blog/unmarked'),
      newMark({ ...services, config: { ...services.config, secretKey: 'another key' } }, '/blog/unmarked'),
    ]
    for (const { id, mark } of marks) {
      await node.crawl('/blog/unmarked', { [MARK_HEADER]: mark })
      expect(await readSightings(services, id)).toEqual([])
    }
    await expect.poll(() => eventsAt('/blog/unmarked')).toBe(3)
  })
})

test.each([
  'blog/a',
  '//elsewhere.localhost/',
  '/\\elsewhere.localhost',
  '@elsewhere.localhost/',
  '/a?b',
  `/${'a'.repeat(500)}`,
])('takes only a path on the site, not number %#', async (path) => {
  await expect(checkSetup(admin, 'quay', { path })).rejects.toMatchObject({ fields: { path: expect.any(String) } })
})

test('says that it needs Redis, rather than that the gate heard nothing', async () => {
  const redis = createRedis({ redisUrl: `redis://127.0.0.1:${await freePort()}`, redisLayout: null }, services.log)
  onTestFinished(() => redis.disconnect())
  await expect(checkSetup({ ...admin, redis }, 'quay', {})).rejects.toMatchObject({ code: 'unavailable' })
})
