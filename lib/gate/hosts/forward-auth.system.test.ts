import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { chromium } from '@playwright/test'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { putSite } from '@/lib/licensing/sites'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { savePolicy } from '@/lib/policy/versions'
import type { SetupCheckView } from '@/lib/protocols/setup-check/view'
import { freePort } from '@/lib/runtime/ports'
import { findBrowser } from '@/scripts/bootstrap/browser.mjs'
import { AI_CRAWLER, BROWSER } from '@/test/gate/client'
import { startGatedInstall } from '@/test/gate/install'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { readReply, type SendOptions } from '@/test/http'
import * as proxies from '@/test/proxies'
import { forTest } from '@/test/scoped'
import { newSigningKey, signRequest } from '@/test/signing'
import { makeTempDir, removeDir } from '@/test/temp-dir'

// The files in deploy/, run by the real nginx and Caddy in front of the built product.

const { CLIENT_ADDRESS, PORTAL_NAME, SITE_NAME, replaced } = proxies
const dir = makeTempDir()
const [port, certificate, origin] = await Promise.all([freePort(), proxies.makeCertificate(dir), startOrigin()])
const [siteUrl, portalUrl] = [`https://${SITE_NAME}:${port}`, `https://${PORTAL_NAME}:${port}`]
const install = await startGatedInstall({
  TRUSTED_PROXIES: '127.0.0.1',
  PORTAL_URL: portalUrl,
  NODE_EXTRA_CA_CERTS: certificate.certFile,
})
const { admin, wayleave } = install
const originPort = Number(new URL(origin.url).port)
const at = { port, certificate, originPort, gatewayPort: wayleave.gatewayPort, portalPort: wayleave.port }
const sockets = new WebSocketServer({ server: origin.server })
sockets.on('connection', (socket) =>
  socket.on('message', (message: Buffer) => socket.send(`heard ${message.toString()}`)),
)

const ON_ADMISSION = { delivery: { counted_on: 'admission' } }
await putQuay(admin, origin.url, { hosts: [SITE_NAME], public_url: siteUrl, allow_query_key: true })
await putSite(admin, 'lax', { name: 'Lax', hosts: ['lax.localhost'], origin: origin.url, mode: 'off' })
const CLOSED = `rules:\n  - { id: closed, priority: 1, when: 'request.path == "/closed"', action: { type: block, status: 503, reason: closed } }`
await savePolicy(admin, 'quay', { text: replaced(DEFAULT_POLICY, 'rules:', CLOSED) })

afterAll(async () => {
  origin.close()
  await install.close()
  removeDir(dir)
})

const open = (target: string, headers: SendOptions['headers'] = {}, options: SendOptions = {}) =>
  proxies.openTls(at, target, { ...options, headers: { 'user-agent': BROWSER, ...headers } })
const read = async (...request: Parameters<typeof open>) => readReply(await open(...request))
const crawl = (target: string, headers: SendOptions['headers'] = {}, options?: SendOptions) =>
  read(target, { 'user-agent': AI_CRAWLER, ...headers }, options)
const checkSetup = () => wayleave.api<SetupCheckView>('POST', '/sites/quay/setup-check', { path: '/blog/a' })

/** The choices that the forward auth files mark. */
const askAboutCredentials = (config: string) => replaced(config, /.*# CHOOSE: credentials go to the gateway.*/, '')
const openWhenDown = {
  nginx: (config: string) => replaced(config, 'default 0; # CHOOSE: while', 'default 1; # while'),
  caddy: (config: string) => replaced(config, 'when_down closed # CHOOSE', 'when_down open #'),
}

describe.each(['nginx', 'caddy'] as const)('%s', (server) => {
  const isMissing = proxies.isMissing(server)

  function useProxy(names: string[], edit?: (config: string) => string) {
    let proxy: proxies.Proxy
    beforeAll(async () => {
      proxy = await proxies.startShipped(server, names, at, edit)
      expect(proxy.output()).not.toContain('[warn]')
    })
    afterAll(() => proxy?.close())
  }

  describe.skipIf(isMissing)('in front of the gateway and the portal', () => {
    useProxy(['gateway', 'portal'])
    testReaders('gateway')
    testEveryWay('gateway')

    test('streams an upload to the origin as it comes', async () => {
      const upload = new PassThrough()
      const path = origin.serve(async (request, response) => {
        await once(request, 'readable')
        upload.end('water')
        response.end(await text(request))
      })
      upload.write('high ')
      expect((await read(path, {}, { method: 'POST', body: upload })).text).toBe('high water')
    })

    test("takes the portal's forms from a browser, and its licensed route takes a key", async () => {
      const browser = await chromium.launch({
        executablePath: await findBrowser(),
        args: ['--no-proxy-server', '--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND'],
      })
      onTestFinished(() => browser.close())
      const page = await browser.newPage({ ignoreHTTPSErrors: true })
      // The first proxy to come here creates the owner, and the second signs in.
      const isFirst = (await admin.db.user.count({ where: { staffRole: 'owner' } })) === 0
      await page.goto(isFirst ? wayleave.setupLink : `${portalUrl}/sign-in`)
      if (isFirst) await page.getByLabel('Your name').fill('Sample Owner')
      await page.getByLabel('E-mail address').fill('owner@publisher.example')
      await page.getByLabel('Password').fill('a sample passphrase')
      await page.getByRole('button', { name: isFirst ? 'Create account' : 'Sign in', exact: true }).click()
      await page.waitForURL((url) => url.origin === portalUrl && /^\/(?:setup\/\w|admin)/.test(url.pathname))
      const cookies = await page.context().cookies()
      expect(cookies).toContainEqual(
        expect.objectContaining({ name: expect.stringContaining('wayleave.'), secure: true }),
      )

      const lab = await licenseLab(admin)
      const headers = { ...lab.auth, 'accept-encoding': 'gzip' }
      expect(
        (await readReply(await proxies.openTls(at, '/licensed-content/blog/a', { headers }, PORTAL_NAME))).text,
      ).toBe(PAGE)
      await lab.billedAfter(1)
      expect(await lab.events()).toMatchObject([{ host: 'portal', address: CLIENT_ADDRESS }])
    })
  })

  describe.skipIf(isMissing)('asking, with credentials sent to the gateway', () => {
    useProxy(['forward-auth', 'portal'])
    testReaders('forward_auth')
    testEveryWay('forward_auth_and_gateway')

    test('serves a license that forward auth could not, and bills its bytes', async () => {
      const lab = await licenseLab(admin, { price: { per_gb: '1' } })
      for (const headers of [lab.auth, { authorization: `Bearer ${lab.key.secret}` }]) {
        expect((await crawl('/blog/a', { ...headers, 'accept-encoding': 'gzip' })).text).toBe(PAGE)
      }
      expect(await lab.billedAfter(2)).toEqual({ requests: 2, bytes: 2 * PAGE.length })
    })

    test('gives nobody a path that is encrypted for everyone', async () => {
      await putSiteProtocols(admin, 'quay', { encrypted_paths: ['/members/'], encrypted_for: 'everyone' })
      onTestFinished(async () => {
        await putSiteProtocols(admin, 'quay', {})
      })
      for (const target of ['/members/a', '/blog/../MEMBERS/a']) {
        expect(await read(target), target).toMatchObject({ status: 403, message: expect.stringContaining('encrypted') })
      }
    })

    test('lets no Host have a laxer site decide', async () => {
      const before = origin.seen.length
      await crawl('/blog/a', { host: 'lax.localhost' })
      await crawl(`${siteUrl}/blog/a`, { host: 'lax.localhost' })
      expect(origin.seen.length).toBe(before)
    })
  })

  describe.skipIf(isMissing)('asking about everything', () => {
    useProxy(['forward-auth'], askAboutCredentials)
    testEveryWay('forward_auth')

    test('refuses a license that is counted on delivery, and says why', async () => {
      const reply = await crawl('/blog/a', (await licenseLab(admin)).auth)
      expect(reply).toMatchObject({ status: 403, message: expect.stringContaining('counted on delivery') })
    })
  })

  test.skipIf(isMissing)('gates a site with the few lines in docs/proxies.md', async () => {
    const lines = proxies.documentedLines(server).replace('127.0.0.1:8080', `127.0.0.1:${at.gatewayPort}`)
    const { certFile, keyFile } = certificate
    const start = {
      caddy: () =>
        proxies.startCaddy(
          port,
          `${SITE_NAME}:${port} {\ntls ${certFile} ${keyFile}\n${lines}reverse_proxy ${origin.url}\n}`,
        ),
      nginx: () =>
        proxies.startNginx(
          port,
          `server { listen 127.0.0.1:${port} ssl; ssl_certificate ${certFile}; ssl_certificate_key ${keyFile};
          ${lines} location / { proxy_pass ${origin.url}; } }`,
        ),
    }
    await forTest(start[server]())
    const { auth } = await licenseLab(admin, ON_ADMISSION)
    expect([(await read('/blog/a?q=1')).text, (await crawl('/blog/a?q=1', auth)).text]).toEqual([PAGE, PAGE])
    expect((await crawl('/blog/a?q=1', { 'x-forwarded-host': 'lax.localhost' })).status).toBe(401)
  })

  test.skipIf(isMissing)('answers 503 while the gateway is down, or serves people if told to', async () => {
    const down = { ...at, gatewayPort: await freePort() }
    const closed = await forTest(proxies.startShipped(server, ['forward-auth'], down))
    const unavailable = {
      status: 503,
      code: 'unavailable',
      headers: { 'retry-after': '5', 'cache-control': 'no-store' },
    }
    const key = { 'x-api-key': `lic_${'0'.repeat(64)}` }
    for (const headers of [{}, key]) expect(await read('/blog/a.html', headers)).toMatchObject(unavailable)
    await closed.close()

    const edit = (config: string) => openWhenDown[server](askAboutCredentials(config))
    await forTest(proxies.startShipped(server, ['forward-auth'], down, edit))
    const echo = origin.serve((request, response) => request.pipe(response))
    const own = { cookie: 'session=1', authorization: 'Basic b3du' }
    expect(await read(echo, own, { method: 'POST', body: 'tide=high' })).toMatchObject({
      status: 200,
      text: 'tide=high',
    })
    expect(origin.last().headers).toMatchObject({ ...own, 'user-agent': BROWSER })
    for (const ours of [key, { cookie: 'a=1; wayleave.session=2' }]) {
      expect(await read('/blog/a', ours)).toMatchObject(unavailable)
    }
    // As any other path that is sent to the gateway, such as an encrypted one.
    expect(await read('/robots.txt')).toMatchObject(unavailable)
  })
})

test.skipIf(proxies.isMissing('nginx'))(
  "nginx asks once, however often a publisher's own locations redirect",
  async () => {
    mkdirSync(join(dir, 'blog/folder'), { recursive: true })
    writeFileSync(join(dir, 'blog/folder/index.html'), 'index')
    writeFileSync(join(dir, 'missing.html'), 'missing')
    const locations = `
    root ${dir};
    location /blog/folder/ { index index.html; }
    location /blog/tried { try_files $uri /blog/folder/; }
    location /blog/lost { error_page 404 /missing.html; error_page 401 /missing.html; }
    location /blog/app { try_files $uri /front-controller; }
    location = /missing.html { }
    location / {`
    const edit = (config: string) => replaced(askAboutCredentials(config), '    location / {', locations)
    await forTest(proxies.startShipped('nginx', ['forward-auth'], at, edit))
    const lab = await licenseLab(admin, { ...ON_ADMISSION, rate_limit: { requests: 4, seconds: 86_400 } })
    const key = await newSigningKey()
    await createBinding(admin, lab.id, { jwk: key.jwk })
    // A second question would find the nonce spent.
    const signedCrawl = async (path: string) =>
      crawl(path, { ...(await signRequest(key, siteUrl + path)), cookie: 'session=1' })
    const replies = []
    for (const name of ['folder/', 'tried', 'lost', 'app']) replies.push(await signedCrawl(`/blog/${name}`))
    expect(replies.map(({ status, text, headers }) => [status, text, headers['x-ratelimit-remaining']])).toEqual([
      [200, 'index', '3'],
      [200, 'index', '2'],
      [404, 'missing', '1'],
      [200, PAGE, '0'],
    ])
    expect(origin.last()).toMatchObject({ url: '/front-controller', headers: { cookie: 'session=1' } })
    expect((await signedCrawl('/blog/tried')).code).toBe('rate_limited')
    // Its own error_page hides ours: the reason is lost, but it is still one refusal.
    expect((await signedCrawl('/blog/lost')).status).toBe(401)
    expect(await lab.billedAfter(6)).toEqual({ requests: 4, bytes: 0 })
  },
)

test('the set-up check says so when no proxy is running', async () => {
  expect(await checkSetup()).toMatchObject({
    ok: false,
    findings: [{ detail: expect.stringContaining('Nothing is listening') }],
  })
})

/** A request with no credential goes the same way whatever is chosen for those that have one. */
function testReaders(way: 'gateway' | 'forward_auth') {
  test('gives a reader the page as the origin sent it, and the origin who asked', async () => {
    const reply = await read('/blog/AC%2FDC?q=%7e+{host}', { 'x-original-url': '/admin', 'x-wayleave-secret': 'guess' })
    expect(reply).toMatchObject({ status: 200, text: PAGE, headers: { 'cache-control': 'public, s-maxage=600' } })
    expect(reply.headers).toMatchObject({ link: expect.stringContaining('/license.xml'), 'tdm-reservation': '1' })
    expect(Object.keys(reply.headers).join()).not.toMatch(/wayleave|ratelimit|crawler|cookie/)
    const { url, headers } = origin.last()
    expect(url).toBe('/blog/AC%2FDC?q=%7e+{host}')
    expect(headers).toMatchObject({ 'x-forwarded-proto': 'https', 'x-forwarded-host': `${SITE_NAME}:${port}` })
    expect(headers['x-forwarded-for']).toContain(CLIENT_ADDRESS)
    expect(Object.keys(headers).join()).not.toMatch(/original|wayleave|cookie|authorization|api-key|referer/)
  })

  test("takes a form, a large upload and long headers, and passes on the site's own credentials only", async () => {
    const echo = origin.serve(async (request, response) => response.end(await buffer(request)))
    const cookie = `session=${'s'.repeat(12_000)}; note={env.HOME}$host caf\xe9`
    const own = { authorization: 'Basic b3du', 'x-api-key': 'own', 'content-type': 'application/x-www-form-urlencoded' }
    const headers = { ...own, cookie: `__Secure-wayleave.session=1; ${cookie}` }
    expect((await read(echo, headers, { method: 'POST', body: Buffer.from('tide=high') })).text).toBe('tide=high')
    expect(origin.last()).toMatchObject({ method: 'POST', headers: { ...own, cookie } })
    const upload = Buffer.alloc(3_000_000, 'u')
    const body = Readable.from([upload])
    expect((await read(echo, { expect: '100-continue' }, { method: 'PUT', body })).bytes.equals(upload)).toBe(true)
  })

  test('carries events as they come, and a WebSocket', async () => {
    const held = origin.hold()
    const opening = open(held.path)
    const response = await held.response
    // Where nginx serves the site itself, it is the origin that tells it not to buffer.
    const unbuffered = way === 'gateway' ? {} : { 'x-accel-buffering': 'no' }
    response.writeHead(200, { 'content-type': 'text/event-stream', ...unbuffered }).write('data: high\n\n')
    expect(String((await once(await opening, 'data'))[0])).toBe('data: high\n\n')
    response.end()

    const headers = { host: `${SITE_NAME}:${port}`, 'user-agent': BROWSER }
    const socket = new WebSocket(`wss://127.0.0.1:${port}/live`, { ...proxies.tlsOptionsOf(at), headers })
    await once(socket, 'open')
    socket.send('ebb')
    expect(String((await once(socket, 'message'))[0])).toBe('heard ebb')
    socket.terminate()
  })
}

function testEveryWay(way: NonNullable<SetupCheckView['way']>) {
  const licensedAt = way === 'forward_auth' ? 'forward_auth' : 'gateway'

  test('shows a crawler the true status, headers and body of each refusal', async () => {
    const plan = { ...ON_ADMISSION, price: { per_request: '0.02' }, rate_limit: { requests: 1, seconds: 3600 } }
    const { auth } = await licenseLab(admin, plan)
    const before = origin.seen.length
    const unlicensed = {
      'www-authenticate': expect.stringMatching(/^License\b/),
      link: expect.stringContaining('/license.xml'),
    }
    const refusals = [
      [{}, 401, 'license_required', unlicensed],
      [
        { ...auth, 'crawler-max-price': 'cheap' },
        400,
        'invalid_request',
        { 'crawler-error': 'InvalidCrawlerPriceValue' },
      ],
      [{ ...auth, 'crawler-max-price': 'USD 0.01' }, 402, 'payment_required', { 'crawler-price': 'USD 0.02' }],
      [{ 'x-api-key': `lic_${'0'.repeat(64)}` }, 403, 'invalid_key', {}],
    ] as const
    for (const [sent, status, code, headers] of refusals) {
      const json = { 'content-type': 'application/json; charset=utf-8', 'cache-control': 'no-store' }
      expect(await crawl('/blog/a', sent)).toMatchObject({ status, code, headers: { ...json, ...headers } })
    }
    expect(await crawl('/blog/a', {}, { method: 'HEAD' })).toMatchObject({ status: 401, text: '', headers: unlicensed })
    expect((await crawl('/blog/a', {}, { method: 'POST', body: 'tide=high' })).code).toBe('license_required')
    expect(await crawl('/closed')).toMatchObject({ status: 503, code: 'blocked' })
    expect(origin.seen.length).toBe(before)

    await crawl('/blog/a', auth)
    const limits = {
      'retry-after': expect.stringMatching(/^3\d{3}$/),
      'x-ratelimit-limit': '1',
      'x-ratelimit-remaining': '0',
    }
    expect(await crawl('/blog/a', auth)).toMatchObject({ status: 429, code: 'rate_limited', headers: limits })
  })

  test("adds the gate's headers to a licensed page, counts it once, and keeps the key from the origin", async () => {
    const plan = { ...ON_ADMISSION, price: { per_request: '0.02' }, rate_limit: { requests: 5, seconds: 86_400 } }
    const lab = await licenseLab(admin, plan)
    const { secret } = lab.key
    const theirs = { 'cache-control': 'public', 'cdn-cache-control': 'max-age=9', link: '</a.css>; rel="preload"' }
    const path = origin.serve((_, response) =>
      response
        .writeHead(200, { ...theirs, 'content-type': 'text/html', 'crawler-charged': 'USD 9', 'x-ratelimit-limit': 9 })
        .end('a'),
    )
    const { headers } = await crawl(`${path}?x=%7e&api_key=${secret}&y={host}`, {
      referer: `${siteUrl}/?api_key=${secret}`,
    })
    expect(headers).toMatchObject({ 'cache-control': 'private', 'crawler-charged': 'USD 0.02', 'tdm-reservation': '1' })
    expect(headers).toMatchObject({ 'x-ratelimit-limit': '5', 'x-ratelimit-remaining': '4' })
    expect(headers['cdn-cache-control']).toBeUndefined()
    for (const link of ['/a.css', '/license.xml']) expect(headers.link).toContain(link)
    expect(origin.last().url).toBe(`${path}?x=%7e&y={host}`)
    await crawl(`/blog/AC%2FDC?api_key=${secret}`, { ...lab.auth, authorization: `Bearer ${secret}` })
    expect(origin.last().url).toMatch(/^\/blog\/AC%2FDC\??$/)
    await crawl('/blog/a', lab.auth, { method: 'HEAD' })
    expect(origin.seen.flatMap(({ rawHeaders }) => rawHeaders).join()).not.toContain(secret)

    expect((await lab.billedAfter(3)).requests).toBe(2)
    const event = { id: headers['x-wayleave-event-id'], host: licensedAt, address: CLIENT_ADDRESS, path }
    expect((await lab.events())[0]).toMatchObject(event)
  })

  test('takes tokens, which the origin never sees, and a signature, whose nonce it spends once', async () => {
    const [lab, key] = [await licenseLab(admin, ON_ADMISSION), await newSigningKey()]
    const [{ token }] = await Promise.all([install.tokenFor(lab.id), createBinding(admin, lab.id, { jwk: key.jwk })])
    for (const authorization of [
      `License ${token}`,
      `Bearer ${token}`,
      `Bearer ${(await install.agentFor(lab.id)).token}`,
    ]) {
      expect((await crawl('/blog/a', { authorization })).text).toBe(PAGE)
      expect(origin.last().headers.authorization).toBeUndefined()
    }
    const signed = await signRequest(key, `${siteUrl}/blog/a%2Fb?q=%7e`, { fields: ['@target-uri', '@method'] })
    const statusOf = async () => (await crawl('/blog/a%2Fb?q=%7e', signed)).status
    expect([await statusOf(), await statusOf()]).toEqual([200, 429])
    await expect.poll(async () => (await lab.usage()).requests).toBe(4)
    expect(new Set((await lab.events()).map(({ host }) => host))).toEqual(new Set([licensedAt]))
  })

  test('lets a client choose nothing by the headers of proxies, and not reach /.wayleave/auth', async () => {
    const lab = await licenseLab(admin, ON_ADMISSION)
    const lies = {
      'x-forwarded-uri': '/robots.txt',
      'x-original-uri': '/robots.txt',
      'x-forwarded-method': 'HEAD',
      'x-original-method': 'HEAD',
      'x-forwarded-host': 'lax.localhost',
      'x-forwarded-for': '198.51.100.7',
      'x-forwarded-proto': 'http',
    }
    expect((await crawl('/blog/a', lies)).code).toBe('license_required')
    for (const target of ['/.wayleave/auth', '/.wayleave/auth/refusal', '/.wayleave/ask', '/.wayleave/gateway']) {
      expect([403, 404], target).toContain((await crawl(target, { ...lies, ...lab.auth })).status)
    }
    expect((await crawl('/blog/a', { ...lies, ...lab.auth })).status).toBe(200)
    await expect
      .poll(async () => (await lab.events()).filter(({ billable }) => billable))
      .toMatchObject([{ method: 'GET', path: '/blog/a', address: CLIENT_ADDRESS }])
  })

  test('passes the set-up check, which tells the way', async () => {
    const check = await checkSetup()
    const others = check.findings.filter(
      ({ topic, result }) => result !== 'passed' && !['origin', 'plans'].includes(topic),
    )
    expect([check.way, others]).toEqual([way, []])
  })
}
