import { hash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { createSigner, httpbis } from 'http-message-signatures'
import { afterAll, beforeEach, expect, test } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { createOutbound } from '@/lib/platform/outbound'
import { times } from '@/test/gate/client'
import { DIRECTORY_PATH, newSigningKey, startDirectory } from '@/test/signing'
import { STRANGERS } from './copies'
import { fetchKeys, MAX_DIRECTORY_BYTES } from './fetch-keys'
import { KeyCache } from './key-cache'
import { MAX_KEYS } from './key-set'

const [key, second, directory] = await Promise.all([newSigningKey(), newSigningKey(), startDirectory()])
const outbound = createOutbound({ outbound: 'loopback', dnsServers: [] })
let nowMs = 0
let cache: KeyCache

beforeEach(() => {
  nowMs = Date.now()
  Object.assign(directory, { keys: [key.jwk], headers: {}, answer: null, fetched: [] })
  cache = new KeyCache(
    (name) => fetchKeys(outbound, name, nowMs),
    () => nowMs,
  )
})

afterAll(async () => {
  directory.close()
  await outbound.close()
})

async function find(keyId = key.thumbprint, wanted = {}) {
  const found = await cache.find({ directory: directory.url, keyId, isKnown: true, client: '', ...wanted })
  return 'problem' in found ? found.problem : 'found'
}

test.each([
  ['max-age=600', {}, 600_000],
  ['max-age=600', { age: '300' }, 300_000],
  ['no-store', {}, MINUTE_MS],
  ['max-age=31536000', {}, HOUR_MS],
])('a key that is withdrawn stops once a copy with %s %o is stale', async (control, more, freshMs) => {
  directory.headers = { 'cache-control': control, ...more }
  expect(new Set(await times(20, () => find()))).toEqual(new Set(['found']))
  directory.keys = []
  nowMs += freshMs - 5000
  expect([await find(), directory.fetched.length]).toEqual(['found', 1])
  nowMs += 5000
  expect(await find()).toContain('lists no such')
})

test('unknown keyids fetch a directory again at most every ten seconds', async () => {
  for (let step = 0; step < 30; step += 1) {
    await times(5, (index) => find(`guess ${step} ${index}`))
    nowMs += 1000
  }
  expect(directory.fetched).toHaveLength(3)
})

test('old keys serve for a day while fetches fail, and no request waits for a retry', async () => {
  await find()
  directory.answer = (_, response) => response.writeHead(404).end()
  nowMs += HOUR_MS
  expect([await find(), await find(), await find(second.thumbprint)]).toEqual(['found', 'found', 'It answered 404.'])
  expect(directory.fetched).toHaveLength(2)

  const retry = new Promise<() => void>((resolve) => {
    directory.answer = (_, response) => resolve(() => response.writeHead(500).end())
  })
  nowMs += MINUTE_MS
  expect(await find()).toBe('found')
  ;(await retry)()
  nowMs += DAY_MS
  expect(await find()).toBe('It answered 500.')
})

test('a key counts only between its nbf and exp, for signing, and while its private half is private', async () => {
  const seconds = Math.floor(nowMs / 1000)
  const { d } = key.privateKey.export({ format: 'jwk' })
  const variants = {
    early: { nbf: seconds + 9 },
    late: { exp: seconds },
    enc: { use: 'enc' },
    shown: { d },
    ms: { nbf: nowMs - 1, exp: nowMs + 9000 },
  }
  directory.keys = [
    { kty: 'oct', k: 'AAAA' },
    [],
    ...Object.entries(variants).map(([kid, more]) => ({ ...key.jwk, kid, ...more })),
  ]
  const found = await Promise.all(Object.keys(variants).map((kid) => find(kid)))
  expect(found.map((words) => words.slice(0, 10))).toEqual([
    'Its nbf or',
    'Its nbf or',
    'It lists n',
    'It lists n',
    'found',
  ])
})

const HUGE = JSON.stringify({ keys: [], padding: 'x'.repeat(MAX_DIRECTORY_BYTES) })

test.each([
  ['redirects are not followed', 302, { location: '/keys.json' }, ''],
  ['It answered 203', 203, {}, '{"keys":[]}'],
  ['not JSON', 200, {}, '<html>'],
  ['no list of "keys"', 200, {}, 'null'],
  ['more than 32 keys', 200, {}, JSON.stringify({ keys: Array(MAX_KEYS + 1).fill(key.jwk) })],
  ['larger than 64 KiB', 200, {}, HUGE],
  ['larger than 64 KiB', 200, { 'content-encoding': 'gzip' }, gzipSync(HUGE)],
  [
    'client_id is not its own URL',
    200,
    {},
    JSON.stringify({ client_id: 'https://bot.example/card', jwks: { keys: [] } }),
  ],
])('a fetch fails, with the reason: %s', async (words, status, headers, body) => {
  directory.answer = (_, response) => response.writeHead(status, headers).end(body)
  expect(await find()).toContain(words)
  expect(directory.fetched).toEqual([DIRECTORY_PATH])
})

test('a directory that Notepad saved is read like any other', async () => {
  const text = `\ufeff${JSON.stringify({ keys: [key.jwk] }, null, 2).replaceAll('\n', '\r\n')}`
  directory.answer = (_, response) => response.end(Buffer.from(text, 'utf16le'))
  expect(await find()).toBe('found')
})

test('outside tests, a directory at a private address is not fetched', async () => {
  const guarded = createOutbound({ outbound: 'public', dnsServers: [] })
  const results = await Promise.all(
    [directory.url, directory.url.replace('http', 'https')].map((url) => fetchKeys(guarded, url, nowMs)),
  )
  await guarded.close()
  expect(results).toEqual(Array(2).fill({ problem: expect.stringContaining('needs a public address') }))
  expect(directory.fetched).toEqual([])
})

test('an answer that is signed must be well signed', async () => {
  const body = JSON.stringify({ keys: [key.jwk, second.jwk] })
  async function fetchSigned({ signer = key, url = directory.url, sent = body, expiresMs = nowMs + MINUTE_MS }) {
    const { headers } = await httpbis.signMessage(
      {
        key: createSigner(signer.privateKey, 'ed25519', key.thumbprint),
        fields: ['@authority;req', 'content-digest'],
        params: ['created', 'expires', 'keyid', 'tag'],
        paramValues: { expires: new Date(expiresMs), tag: 'http-message-signatures-directory' },
      },
      { status: 200, headers: { 'content-digest': `sha-256=:${hash('sha256', body, 'base64')}:` } },
      { method: 'GET', url, headers: {} },
    )
    directory.answer = (_, response) => response.writeHead(200, headers).end(sent)
    const fetched = await fetchKeys(outbound, directory.url, nowMs)
    return 'problem' in fetched ? fetched.problem : fetched.keys.length
  }
  expect(await fetchSigned({})).toBe(2)
  expect(await fetchSigned({ signer: second })).toContain('does not hold')
  expect(await fetchSigned({ url: 'https://bot.example/' })).toContain('does not hold')
  expect(await fetchSigned({ sent: JSON.stringify({ keys: [second.jwk] }) })).toContain('Content-Digest')
  expect(await fetchSigned({ expiresMs: nowMs - MINUTE_MS })).toContain('expired')
})

test('strangers who name endless directories get a few fetches, and neither evict nor hold up a known one', async () => {
  const fetched: string[] = []
  const keys = await fetchKeys(outbound, directory.url, nowMs)
  let held: Promise<unknown> = Promise.resolve()
  // Nothing is sent: these names go no further than this function.
  async function pretend(name: string) {
    fetched.push(name)
    if (name.endsWith('.example')) await held
    return { ...keys, freshForMs: HOUR_MS }
  }
  cache = new KeyCache(pretend, () => nowMs)
  let serial = 0
  async function flood(wanted: (index: number) => object) {
    const before = fetched.length
    for (let count = 0; count < 300; count += 1) await find('k', { isKnown: false, ...wanted(++serial) })
    nowMs += MINUTE_MS
    return fetched.length - before
  }
  const anyone = (index: number) => ({ directory: `https://${index}.example`, client: String(index) })

  await find()
  expect(await flood((index) => ({ ...anyone(index), directory: `https://one.example/${index}` }))).toBe(
    STRANGERS.perMinuteByHost,
  )
  expect(await flood((index) => ({ ...anyone(index), client: 'one' }))).toBe(STRANGERS.perMinuteByClient)
  for (let sent = 0; sent <= STRANGERS.kept; sent += STRANGERS.perMinute)
    expect(await flood(anyone)).toBe(STRANGERS.perMinute)

  held = new Promise(() => {})
  const before = fetched.length
  void times(50, () => find('k', { isKnown: false, ...anyone(++serial) }))
  expect(await find('k', { isKnown: false, ...anyone(++serial) })).toContain('Too many')
  expect([await find(), await find(key.thumbprint, { directory: 'https://bound.test' })]).toEqual(['found', 'found'])
  expect(fetched.length - before).toBe(STRANGERS.inFlight + 1)
})
