import { once } from 'node:events'
import net from 'node:net'
import { buffer, text } from 'node:stream/consumers'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { getCharges } from '@/lib/billing/statement'
import { unlink } from '@/lib/identity/agents/links'
import type { GateHost } from '@/lib/ledger/event'
import { revokeClient } from '@/lib/licensing/clients/changes'
import { createKey, revokeKey, rotateKey } from '@/lib/licensing/key-changes'
import { putOverrides } from '@/lib/licensing/license-grants'
import { endLicense, resumeLicense, suspendLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { putSite } from '@/lib/licensing/sites'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { DAY_MS } from '@/lib/platform/clock'
import { freePort } from '@/lib/runtime/ports'
import { tally, times } from '@/test/gate/client'
import { startGatedInstall } from '@/test/gate/install'
import { PAGE, startOrigin, writeUntilBlocked } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { readReply, type SendOptions } from '@/test/http'
import { newSigningKey, signRequest } from '@/test/signing'

// What every host of the gate must do, tried on the built product from outside.

const origin = await startOrigin()
const install = await startGatedInstall({ TRUSTED_PROXIES: '127.0.0.1' }, origin.url)
const { admin, wayleave } = install
await putQuay(admin, origin.url)
await putSite(admin, 'other', { name: 'Other', hosts: ['other.example'], origin: origin.url, mode: 'enforce' })
await putPlan(admin, 'research', {
  name: 'Research',
  allowed_paths: ['/research/'],
  rate_limit: { requests: 1, seconds: 1 },
})

afterAll(async () => {
  origin.close()
  await install.close()
})

const HOSTS = ['gateway', 'portal', 'forward_auth'] as const
const ON_ADMISSION = { delivery: { counted_on: 'admission' } }

const refusal = (status: number, code: string, message = '') => ({
  status,
  code,
  message: expect.stringContaining(message),
  headers: { 'cache-control': 'no-store' },
})

/** For one test. */
function changeQuay(originUrl: string, fields: object = {}) {
  onTestFinished(async () => {
    await putQuay(admin, origin.url)
  })
  return putQuay(admin, originUrl, fields)
}

/** As the client addresses it, which is what it signs. */
function urlAt(host: GateHost, path: string) {
  return host === 'portal' ? `${wayleave.portalUrl}/licensed-content${path}` : `http://quay.example${path}`
}

function clientAt(host: GateHost) {
  const open = (target: string, headers: SendOptions['headers'] = {}, sending: SendOptions = {}) =>
    install.open(host, target, { ...sending, headers })
  return { open, get: async (...request: Parameters<typeof open>) => readReply(await open(...request)) }
}

describe.each(HOSTS)('the %s', (host) => {
  const { get } = clientAt(host)
  const isBlind = host === 'forward_auth'
  const newLab = (plan = {}, key = {}) => licenseLab(admin, { ...(isBlind && ON_ADMISSION), ...plan }, key)

  test('tells a crawler with no key where to get a license, without troubling the origin', async () => {
    const before = origin.seen.length
    const reply = await get('/blog/a')
    expect(reply).toMatchObject(refusal(401, 'license_required', wayleave.portalUrl))
    expect(reply.headers).toMatchObject({
      'www-authenticate': expect.stringMatching(/^License /),
      link: expect.stringMatching(/^<http:\/\/quay\.example\S*\/license\.xml>; rel="license"/),
    })
    expect(JSON.parse(reply.text).error.docs_url).toBe(`${wayleave.portalUrl}/docs/errors#license_required`)
    expect(origin.seen.length).toBe(before)
  })

  test('bills each path at its price, and answers 402 at the cap until it is lifted', async () => {
    const lab = await newLab({
      price: { per_request: '0.01', paths: [{ path: '/blog/data/', per_request: '0.25' }] },
    })
    await putSpendingCap(admin, lab.id, { amount: '0.26' })
    for (const path of ['/blog/data/a', '/blog/a']) expect((await get(path, lab.auth)).status).toBe(200)
    expect(await get('/blog/a', lab.auth)).toMatchObject(refusal(402, 'payment_required', 'spending cap of $0.26'))
    await lab.billedAfter(3)
    expect((await getCharges(admin, lab.id)).month_to_date.total).toBe('0.26')
    await putSpendingCap(admin, lab.id, { amount: null })
    expect((await get('/blog/a', lab.auth)).status).toBe(200)
  })

  test('takes a key in either header, or in the query if the site allows, and never lets it travel on', async () => {
    const lab = await newLab()
    const { secret } = lab.key
    const inQuery = `/blog/a?x=%7e&api_key=${secret}&y=a+b`
    expect(await get(inQuery)).toMatchObject(refusal(401, 'license_required', 'does not take keys in the URL'))

    await changeQuay(origin.url, { allow_query_key: true })
    const tellTale = { referer: `http://a/?api_key=${secret}`, 'user-agent': `Crawler ${secret}` }
    const ways = [
      [inQuery, {}],
      [inQuery, { ...lab.auth, ...tellTale }],
      [inQuery, { authorization: `bearer  ${secret}` }],
    ] as const
    for (const [target, headers] of ways) {
      expect((await get(target, headers)).text).toBe(PAGE)
      expect(origin.last().url).toBe('/blog/a?x=%7e&y=a+b')
      expect(origin.last().rawHeaders.join()).not.toContain(secret)
    }
    expect(await lab.billedAfter(3)).toEqual({ requests: 3, bytes: isBlind ? 0 : 3 * PAGE.length })
    expect((await lab.events()).flatMap(Object.values).join() + wayleave.command.output()).not.toContain(secret)
  })

  test('refuses a key that is unknown, expired, revoked or rotated out', async () => {
    expect(await get('/blog/a', { 'x-api-key': `lic_${'0'.repeat(64)}` })).toMatchObject(refusal(403, 'invalid_key'))
    const lab = await newLab()
    const lastYear = { ...admin, now: () => Date.now() - 400 * DAY_MS }
    const expired = await createKey(lastYear, lab.id, { name: 'old' })
    expect(await get('/blog/a', { 'x-api-key': expired.secret })).toMatchObject(refusal(403, 'invalid_key', 'expired'))

    const next = await rotateKey(admin, lab.key.id, { overlap_hours: 1 })
    const statuses = () =>
      Promise.all([lab.key, next].map(async ({ secret }) => (await get('/blog/a', { 'x-api-key': secret })).status))
    expect(await statuses()).toEqual([200, 200])
    await revokeKey(admin, lab.key.id)
    expect(await statuses()).toEqual([403, 200])
    await rotateKey(admin, next.id, { overlap_hours: 0 })
    expect(await statuses()).toEqual([403, 403])
  })

  test('refuses a license from the request after it is suspended or ended', async () => {
    const lab = await newLab()
    await suspendLicense(admin, lab.id)
    expect(await get('/blog/a', lab.auth)).toMatchObject(refusal(403, 'license_inactive', 'suspended'))
    await resumeLicense(admin, lab.id)
    expect((await get('/blog/a', lab.auth)).status).toBe(200)
    await endLicense(admin, lab.id)
    expect(await get('/blog/a', lab.auth)).toMatchObject(refusal(403, 'license_inactive', 'ended'))
  })

  test('holds a license to its paths, names a plan that covers the rest, and forwards a path as it was sent', async () => {
    const lab = await newLab({ forbidden_paths: ['/blog/drafts/*'] })
    expect(await get('/research/a', lab.auth)).toMatchObject(refusal(403, 'not_licensed', 'The Research plan does'))
    for (const target of [
      '/',
      '/blog/DRAFTS/a',
      '/blog/../research/a',
      '/blog/%2e%2e/research/a',
      '/blog/..%2fresearch',
      '/blog//drafts/a',
      '/blog/..\\research',
      '/blog/../../admin',
    ]) {
      expect(await get(target, lab.auth), target).toMatchObject(refusal(403, 'not_licensed'))
    }
    for (const target of [
      '/blog',
      '/blog/',
      '/blog//a/',
      '/blog/AC%2fDC?q=%2f&_rsc=1',
      '/blog/caf%E9',
      '/blog/100%',
      '/blog/x/../a.json',
    ]) {
      expect([(await get(target, lab.auth)).status, origin.last().url]).toEqual([200, target])
    }
    await putOverrides(admin, lab.id, { allowed_paths: ['/research/'] })
    expect([(await get('/research/a', lab.auth)).status, (await get('/blog/a', lab.auth)).status]).toEqual([200, 403])
  })

  test('holds a license to its sites and uses, and a key to its site and addresses', async () => {
    const elsewhere = await newLab({ sites: ['other'] })
    expect(await get('/blog/a', elsewhere.auth)).toMatchObject(refusal(403, 'not_licensed', 'the site The Quay'))
    expect((await readReply(await install.open(host, '/blog/a', { headers: elsewhere.auth }, 'other'))).status).toBe(
      200,
    )

    const reader = await newLab({ uses: ['ai-input'] })
    const statusFor = async (use?: string) => (await get('/blog/a', { ...reader.auth, 'x-intended-use': use })).status
    expect([
      await statusFor(),
      await statusFor('AI-Input'),
      await statusFor('ai-input, ai-train'),
      await statusFor('fun'),
    ]).toEqual([200, 200, 403, 400])

    const narrowed = await newLab({}, { site: 'other' })
    expect(await get('/blog/a', narrowed.auth)).toMatchObject(refusal(403, 'not_licensed', 'another site'))

    const fenced = await newLab({}, { address_ranges: ['198.51.100.0/24'] })
    const from = (chain: string) =>
      get('/blog/a', {
        ...fenced.auth,
        'x-forwarded-for': chain,
        'x-wayleave-stamp': '198.51.100.7 https 1.1 /licensed-content/blog/a',
      })
    expect((await from('198.51.100.7:4711')).status).toBe(200)
    expect(await from('198.51.100.7, 203.0.113.9')).toMatchObject(refusal(403, 'invalid_key', 'from 203.0.113.9'))
  })

  test('takes no key over plain HTTP for an HTTPS site', async () => {
    await changeQuay(origin.url, { public_url: 'https://quay.example' })
    const lab = await newLab()
    expect(await get('/blog/a', lab.auth)).toMatchObject(refusal(403, 'https_required'))
    expect((await get('/blog/a', { ...lab.auth, 'x-forwarded-proto': 'https' })).status).toBe(200)
  })

  test('keeps a licensed answer out of shared caches, and says what is left of the bucket', async () => {
    const lab = await newLab({ rate_limit: { requests: 2, seconds: 3600 } })
    const shared = {
      'cache-control': 'Public, max-age=60, s-maxage=600',
      'cdn-cache-control': 'max-age=600',
      'surrogate-control': 'max-age=600',
    }
    const path = origin.serve((_, response) => response.writeHead(200, { ...shared, 'x-ratelimit-limit': 99 }).end('a'))
    const { headers } = await get(path, lab.auth)
    expect(headers).toMatchObject({
      'cache-control': isBlind ? 'private' : 'private, max-age=60',
      'x-ratelimit-limit': '2',
      'x-ratelimit-remaining': '1',
    })
    expect([headers['cdn-cache-control'], headers['surrogate-control']]).toEqual([undefined, undefined])
    await get(path, lab.auth)
    const refused = await get(path, lab.auth)
    expect(refused).toMatchObject(refusal(429, 'rate_limited'))
    expect(Number(refused.headers['retry-after'])).toBeCloseTo(1800, -2)
  })

  test('bills a GET and a POST, names each in the ledger, and gives HEAD away', async () => {
    const lab = await newLab()
    const echo = origin.serve((request, response) => request.pipe(response))
    const { headers } = await get('/blog/a', lab.auth)
    expect((await get(echo, lab.auth, { method: 'POST', body: 'é!' })).text).toBe('é!')
    expect((await get('/blog/a', lab.auth, { method: 'HEAD' })).status).toBe(200)
    expect((await lab.billedAfter(3)).requests).toBe(2)
    expect((await lab.events())[0]).toMatchObject({ id: headers['x-wayleave-event-id'], host, path: '/blog/a' })
  })

  test('takes a license token, keeps it from the origin, and refuses it once its client is revoked', async () => {
    const lab = await newLab()
    const { clientId, token } = await install.tokenFor(lab.id)
    const headers = { authorization: `License ${token}` }
    expect((await get('/blog/a', headers)).text).toBe(PAGE)
    expect(origin.last().rawHeaders.join()).not.toContain(token)
    expect(await get('/research/a', headers)).toMatchObject(refusal(403, 'not_licensed'))
    await revokeClient(admin, clientId)
    const refused = await get('/blog/a', headers)
    expect(refused).toMatchObject(refusal(401, 'invalid_token'))
    expect(refused.headers['www-authenticate']).toMatch(/^License error="invalid_token"/)
    expect((await lab.billedAfter(3)).requests).toBe(1)
  })

  test("takes an agent's token, keeps it from the origin, and refuses it once the agent is unlinked", async () => {
    const lab = await newLab()
    const agent = await install.agentFor(lab.id)
    expect((await get('/blog/a', agent.auth)).text).toBe(PAGE)
    expect(origin.last().rawHeaders.join()).not.toContain(agent.token)
    await unlink(admin, agent.id)
    const refused = await get('/blog/a', agent.auth)
    expect(refused).toMatchObject(refusal(401, 'invalid_token'))
    expect(refused.headers['www-authenticate']).toMatch(/^Bearer realm="[^"]+", error="invalid_token"/)
    expect((await lab.billedAfter(1)).requests).toBe(1)
    expect(await lab.events()).toMatchObject([{ keyId: agent.id, host }])
  })

  test('takes a signature once, and only for the request that was signed', async () => {
    const [lab, key] = [await newLab(), await newSigningKey()]
    await createBinding(admin, lab.id, { jwk: key.jwk })
    const signed = await signRequest(key, urlAt(host, '/blog/a'))
    expect(await get('/blog/b', signed)).toMatchObject(refusal(401, 'invalid_signature'))
    expect((await get('/blog/a', signed)).text).toBe(PAGE)
    expect((await get('/blog/a', signed)).status).toBe(429)
    await expect.poll(async () => (await lab.usage()).requests).toBe(1)
  })

  test('names its price to a crawler that offers less, and charges one that accepts', async () => {
    const lab = await newLab({ price: { per_request: '0.02' } })
    const offer = (price: string) => get('/blog/a', { ...lab.auth, 'crawler-max-price': price })
    expect(await offer('USD 0.01')).toMatchObject({ status: 402, headers: { 'crawler-price': 'USD 0.02' } })
    expect(await offer('USD 0.05')).toMatchObject({ text: PAGE, headers: { 'crawler-charged': 'USD 0.02' } })
    expect((await lab.billedAfter(2)).requests).toBe(1)
  })
})

describe.each(['gateway', 'portal'] as const)("the %s, which relays the origin's answer,", (host) => {
  const { open, get } = clientAt(host)

  test("sends the origin its shared secret, and not a client's guess at it", async () => {
    const lab = await licenseLab(admin)
    const { origin_secret } = await changeQuay(origin.url, { generate_origin_secret: true })
    await get('/blog/a', { ...lab.auth, 'x-wayleave-secret': 'guess' })
    expect(origin.last().headers['x-wayleave-secret']).toBe(origin_secret)
    await changeQuay(origin.url, { origin_secret: null })
    await get('/blog/a', { ...lab.auth, 'x-wayleave-secret': 'guess' })
    expect(origin.last().headers['x-wayleave-secret']).toBeUndefined()
  })

  test('bills what was delivered: a page, a range, an empty answer, a POST, an OPTIONS with a body', async () => {
    const lab = await licenseLab(admin)
    const range = origin.serve(({ headers }, response) =>
      response.writeHead(206, { 'content-range': `${headers.range?.replace('=', ' ')}/99` }).end('tides'),
    )
    const echo = origin.serve((request, response) => request.pipe(response))
    const empty = origin.serve((_, response) => response.writeHead(204).end())
    expect(await get(range, { ...lab.auth, range: 'bytes=0-4' })).toMatchObject({
      status: 206,
      text: 'tides',
      headers: { 'content-range': 'bytes 0-4/99' },
    })
    expect((await get(echo, lab.auth, { method: 'POST', body: 'é!' })).text).toBe('é!')
    expect((await get(empty, lab.auth)).status).toBe(204)
    expect((await get('/blog/a', lab.auth, { method: 'OPTIONS' })).text).toBe(PAGE)
    expect(await lab.billedAfter(4)).toEqual({ requests: 4, bytes: 5 + 3 + PAGE.length })
    expect((await lab.events())[0]).toMatchObject({
      host,
      path: range,
      status: 206,
      keyId: lab.key.id,
      address: '127.0.0.1',
      crawler: 'ClaudeBot',
    })
  })

  test('bills nothing else, and gives its quota back', async () => {
    const lab = await licenseLab(admin, { quota: { requests: 1, on_exceed: 'block' } })
    const answering = (status: number, headers = {}) =>
      origin.serve((_, response) => response.writeHead(status, headers).end())
    const unchanged = origin.serve(({ headers }, response) =>
      response.writeHead(304, { etag: headers['if-none-match'], 'content-length': 99 }).end(),
    )
    expect(await get(unchanged, { ...lab.auth, 'if-none-match': '"v1"' })).toMatchObject({
      status: 304,
      headers: { etag: '"v1"' },
    })
    for (const status of [301, 404, 503])
      expect((await get(answering(status, { location: '/blog/b' }), lab.auth)).status).toBe(status)
    expect((await get('/blog/a', lab.auth, { method: 'HEAD' })).status).toBe(200)
    expect((await get(answering(200), lab.auth, { method: 'OPTIONS' })).status).toBe(200)
    expect((await get('/robots.txt', lab.auth)).status).toBe(200)

    expect((await get('/blog/a', lab.auth)).status).toBe(200)
    expect(await get('/blog/a', lab.auth)).toMatchObject(refusal(429, 'quota_exceeded'))
    await expect.poll(() => lab.usage()).toEqual({ requests: 1, bytes: PAGE.length })
  })

  test.each([{}, { 'content-length': 1000 }])(
    'does not bill a body that the origin broke off, or pass it for whole (%o)',
    async (headers) => {
      const lab = await licenseLab(admin)
      const held = origin.hold()
      const opening = open(held.path, lab.auth)
      ;(await held.response).writeHead(200, headers).write('half')
      const answer = await opening
      ;(await held.response).destroy()
      await expect(readReply(answer)).rejects.toThrow('aborted')
      expect(await lab.billedAfter(1)).toEqual({ requests: 0, bytes: 0 })
    },
  )

  test('answers 502 for an origin that is down, 504 for one that is slow, and bills neither', async () => {
    const lab = await licenseLab(admin)
    await changeQuay(origin.url, { origin_timeout_seconds: 1 })
    expect(await get(origin.hold().path, lab.auth)).toMatchObject(refusal(504, 'origin_unavailable'))
    await changeQuay(`http://127.0.0.1:${await freePort()}`)
    expect(await get('/blog/a', lab.auth)).toMatchObject(refusal(502, 'origin_unavailable'))
    expect(await lab.billedAfter(2)).toEqual({ requests: 0, bytes: 0 })
  })

  test('streams events as they come, and bills a client that hangs up midway', async () => {
    const lab = await licenseLab(admin)
    const held = origin.hold()
    const opening = open(held.path, lab.auth)
    const response = await held.response
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders()
    const answer = await opening
    response.write('data: high\n\n')
    expect(String((await once(answer, 'data'))[0])).toBe('data: high\n\n')
    answer.on('error', () => {}).destroy()
    await once(response, 'close')
    expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: 12 })
  })

  test('does not bill a client that gave up waiting for the origin', async () => {
    const lab = await licenseLab(admin)
    const [held, patience] = [origin.hold(), new AbortController()]
    const opening = open(held.path, lab.auth, { signal: patience.signal })
    const closed = once(await held.response, 'close')
    patience.abort()
    await expect(opening).rejects.toThrow('aborted')
    await closed
    expect(await lab.billedAfter(1)).toEqual({ requests: 0, bytes: 0 })
  })

  /** Sends a lab's requests for `paths` at once, on one connection. */
  function pipeline(lab: { key: { secret: string } }, paths: string[], httpVersion = '1.1') {
    const [port, prefix] = host === 'gateway' ? [wayleave.gatewayPort, ''] : [wayleave.port, '/licensed-content']
    const headers = `Host: quay.example\r\nX-API-Key: ${lab.key.secret}\r\n\r\n`
    const socket = net.connect(port, '127.0.0.1')
    socket.write(paths.map((path) => `GET ${prefix}${path} HTTP/${httpVersion}\r\n${headers}`).join(''))
    return socket
  }

  test('bills an HTTP/1.0 client before it has the last byte, and lets it tell a broken body from a whole one', async () => {
    const lab = await licenseLab(admin)
    const [whole, broken] = [origin.hold(), origin.hold()]
    for (const held of [whole, broken]) {
      const socket = pipeline(lab, [held.path], '1.0')
      const response = await held.response
      response.write('tide')
      let received = ''
      while (!received.endsWith('\r\n\r\ntid')) received += (await once(socket, 'data'))[0]
      if (held === whole) response.end()
      else response.destroy()
      expect(await text(socket).catch((error) => error.code)).toBe(held === whole ? 'e' : 'ECONNRESET')
    }
    expect(await lab.billedAfter(2)).toEqual({ requests: 1, bytes: 4 })
  })

  test('gives back the quota of pipelined requests whose connection closes', async () => {
    const lab = await licenseLab(admin, { quota: { requests: 2, on_exceed: 'block' } })
    const holds = [origin.hold(), origin.hold()]
    const socket = pipeline(
      lab,
      holds.map(({ path }) => path),
    )
    await holds[0]!.response
    socket.destroy()
    expect(await lab.billedAfter(1)).toEqual({ requests: 0, bytes: 0 })
    expect([(await get('/blog/a', lab.auth)).status, (await get('/blog/a', lab.auth)).status]).toEqual([200, 200])
  })

  test('does not bill a request pipelined behind an answer that the origin broke off', async () => {
    const [lab, other] = [await licenseLab(admin), await licenseLab(admin)]
    const held = origin.hold()
    const socket = pipeline(lab, [held.path, '/blog/a'])
    ;(await held.response).write('half')
    await once(socket, 'data')
    // Time enough for the second to have been fetched, had it not waited.
    await get('/blog/b', other.auth)
    ;(await held.response).destroy()
    await once(socket.resume(), 'close')
    await expect.poll(async () => (await lab.events()).map(({ path }) => path)).toContain(held.path)
    expect(await lab.usage()).toEqual({ requests: 0, bytes: 0 })
  })

  test("goes at a slow reader's pace, and bills a large body to the byte", async () => {
    const lab = await licenseLab(admin)
    const held = origin.hold()
    const opening = open(held.path, lab.auth)
    const written = await writeUntilBlocked(await held.response, 256 * 1024 * 1024)
    expect(written).toBeLessThan(64 * 1024 * 1024)
    ;(await held.response).end()
    expect((await buffer(await opening)).length).toBe(written)
    expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: written })
  })
})

test.each([
  ['rate_limited', { rate_limit: { requests: 15, seconds: 86_400 } }],
  ['quota_exceeded', { quota: { requests: 15, on_exceed: 'block' } }],
])('three hosts and three kinds of credential share one limit: %s', async (code, plan) => {
  const lab = await licenseLab(admin, { ...ON_ADMISSION, ...plan })
  const [{ token }, key] = [await install.tokenFor(lab.id), await newSigningKey()]
  await createBinding(admin, lab.id, { jwk: key.jwk })
  const credentials = [
    async () => lab.auth,
    async () => ({ authorization: `License ${token}` }),
    (host: GateHost) => signRequest(key, urlAt(host, '/blog/a')),
  ]
  const replies = await times(60, async (index) => {
    const host = HOSTS[index % 3]!
    return clientAt(host).get('/blog/a', await credentials[Math.floor(index / 3) % 3]!(host))
  })
  expect(tally(replies)).toEqual({ 200: 15, [`429 ${code}`]: 45 })
  expect((await lab.billedAfter(60)).requests).toBe(15)
})
