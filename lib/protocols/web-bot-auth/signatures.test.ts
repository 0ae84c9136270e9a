import { createHmac } from 'node:crypto'
import { afterAll, afterEach, expect, onTestFinished, test } from 'vitest'
import { signatureHeaders } from 'web-bot-auth'
import { signerFromJWK } from 'web-bot-auth/crypto'
import { serveLicensedContent } from '@/lib/gate/hosts/middleware'
import { grantLicense } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { createBinding, revokeBinding } from '@/lib/licensing/signing-keys/changes'
import { STAMP_HEADER, writeStamp } from '@/lib/platform/request-stamp'
import { tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { createTestServices } from '@/test/services'
import {
  DIRECTORY_PATH,
  newSigningKey,
  type SignOptions,
  signRequest,
  startDirectory,
  type TestKey,
} from '@/test/signing'

const origin = await startOrigin()
const services = await createTestServices({ config: { trustedProxies: ['127.0.0.1/32'] } })
const admin = services.system
await putQuay(admin, origin.url)
const [node, other] = await Promise.all([startNode(services), startNode(services)])

const SITE = 'http://quay.example'
const PAGE_URL = `${SITE}/blog/a`
const directories: { close(): void }[] = []
const crawl = async (key: TestKey, options?: SignOptions) =>
  node.crawl('/blog/a', await signRequest(key, PAGE_URL, options))

async function keyLab(algorithm?: TestKey['algorithm']) {
  const [lab, key] = await Promise.all([licenseLab(admin), newSigningKey(algorithm)])
  return { lab, key, binding: await createBinding(admin, lab.id, { jwk: key.jwk }) }
}

async function directoryOf(...keys: TestKey[]) {
  const directory = await startDirectory(...keys)
  directories.push(directory)
  return directory
}

async function directoryLab() {
  const [lab, key] = await Promise.all([licenseLab(admin), newSigningKey()])
  const directory = await directoryOf(key)
  await createBinding(admin, lab.id, { directory: directory.url })
  return { lab, key, directory, agent: directory.url }
}

const [byKey, byDirectory, decoy] = [await keyLab(), await directoryLab(), await directoryOf()]

let skippedMs = 0
function skip(ms: number) {
  skippedMs += ms
  services.clock.advance(ms)
}
afterEach(() => skip(-skippedMs))

afterAll(async () => {
  await Promise.all([node.stop(), other.stop()])
  for (const server of [origin, ...directories]) server.close()
  await services.close()
})

test.each(['ed25519', 'rsa-pss-sha512'] as const)(
  'a bound %s key is billed to its license until it is revoked',
  async (algorithm) => {
    const { lab, key, binding } = await keyLab(algorithm)
    const unasked = await directoryOf()
    expect((await crawl(key)).text).toBe(PAGE)
    expect((await crawl(key, { agent: unasked.url, params: { alg: null } })).status).toBe(200)
    expect(unasked.fetched).toEqual([])
    expect(await lab.billedAfter(2)).toEqual({ requests: 2, bytes: 2 * PAGE.length })
    expect((await lab.events())[0]?.keyId).toBe(binding.id)
    expect((await node.crawl('/news', await signRequest(key, `${SITE}/news`))).code).toBe('not_licensed')

    await revokeBinding(admin, binding.id)
    expect((await other.crawl('/blog/a', await signRequest(key, PAGE_URL))).code).toBe('license_required')
  },
)

test.each([
  ['a member', 'sig1="URL"', 'signature-agent;key="sig1"'],
  [
    'a member that is not called as the signature is',
    `sig1="${decoy.url}", agent2="URL"`,
    'signature-agent;key="agent2"',
  ],
  ['a dictionary covered whole', 'bot="URL"', 'signature-agent'],
  ['one of several, covered whole', `a="${decoy.url}", sig1="URL"`, 'signature-agent'],
  ['a member beside one of an unknown type', 'sig1="x";type=did, b="URL";type=directory', 'signature-agent'],
  ['a string', '"URL/"', 'signature-agent'],
  ['a bare URL', 'URL', 'signature-agent'],
  ['the well-known URL, with a query', `"URL${DIRECTORY_PATH}?a=1#b"`, 'signature-agent'],
])('Signature-Agent may be %s', async (_, header, field) => {
  const { key, agent, directory } = byDirectory
  const headers = { 'signature-agent': header.replace('URL', agent) }
  expect((await crawl(key, { headers, fields: ['@target-uri', field] })).status).toBe(200)
  expect(directory.fetched).toEqual([DIRECTORY_PATH])
})

test('keys may be at a JWKS URL or behind a card, and each URL is an identity of its own', async () => {
  const [lab, key, directory] = await Promise.all([licenseLab(admin), newSigningKey(), directoryOf()])
  const { url } = directory
  const jwks = { keys: [{ ...key.jwk, kid: 'short' }] }
  const cards = {
    '/card': { client_id: `${url}/card`, jwks },
    '/pointer': { client_id: `${url}/pointer`, jwks_uri: `${url}/elsewhere` },
  }
  directory.answer = (request, response) => response.end(JSON.stringify(cards[request.url as '/card'] ?? jwks))
  for (const path of ['/alice.json', ...Object.keys(cards)])
    await createBinding(admin, lab.id, { directory: url + path })
  const as = async (member: string, params = {}) =>
    (await crawl(key, { headers: { 'signature-agent': `a=${member}` }, params })).status

  expect(await as(`"${url}/alice.json";type=jwks_uri`)).toBe(200)
  expect(await as(`"${url}/alice.json"`, { keyid: 'short' })).toBe(200)
  expect(await as(`"${url}/card";type=cimd`)).toBe(200)
  expect(await as(`"${url}/pointer";type=cimd`)).toBe(200)
  expect(await as(`"${url}/mallory.json"`)).toBe(401)
  expect(await as(`"${url}/alice.json";type=directory`)).toBe(401)
  expect((await lab.billedAfter(4)).requests).toBe(4)
})

test("Cloudflare's library works with its defaults", async () => {
  const rsa = await keyLab('rsa-pss-sha512')
  const { key, agent } = byDirectory
  const cases = [[byKey.key], [rsa.key], [key, `"${agent}"`], [key, `sig1="${agent}"`]] as const
  for (const [{ privateKey }, header] of cases) {
    const headers: Record<string, string> = header ? { 'signature-agent': header } : {}
    const jwk = privateKey.export({ format: 'jwk' })
    const signer = await signerFromJWK(jwk.kty === 'RSA' ? { ...jwk, alg: 'PS512' } : jwk)
    const times = { created: new Date(), expires: new Date(Date.now() + 300_000) }
    const signed = await signatureHeaders(new Request(PAGE_URL, { headers }), signer, times)
    expect((await node.crawl('/blog/a', { ...headers, ...signed })).text).toBe(PAGE)
  }
})

test.each<[string, SignOptions, number?]>([
  ['expired at', { createdMs: Date.now() - 120_000 }],
  ['in the future', { createdMs: Date.now() + 600_000 }],
  ['within 24 hours', { lifetimeSeconds: 86_401 }],
  ['expires before it was created', { lifetimeSeconds: -2 }],
  ['needs created and expires', { params: { expires: null } }],
  ['must cover @authority or @target-uri', { fields: ['@method', '@path'] }],
  ['must cover signature-agent', { agent: decoy.url, fields: ['@authority'] }],
  ['alg that is not accepted', { params: { alg: 'hmac-sha256' } }],
  ['does not match ed25519', { params: { alg: 'rsa-pss-sha512' } }],
  ['read as GET http://quay.example/blog/a', { method: 'POST' }],
  ['sf is not supported', { headers: { priority: 'u=1' }, fields: ['@authority', 'priority;sf'] }],
  ['names no directory', { agent: 'not a URL' }, 400],
])('a bound signer is told what is wrong: %s', async (words, options, status = 401) => {
  const reply = await crawl(byKey.key, options)
  expect([reply.status, reply.code]).toEqual([status, 'invalid_signature'])
  expect(reply.message).toContain(words)
  expect(reply.headers['accept-signature']).toContain('tag="web-bot-auth"')
})

test("a clock that is a little fast is forgiven, and so are the site's own headers", async () => {
  const headers = await signRequest(byKey.key, PAGE_URL, { createdMs: Date.now() + 30_000 })
  expect((await node.crawl('/blog/a', { ...headers, cookie: 'name=Zoë' })).status).toBe(200)
})

test('nobody else can sign in the name of a key or a directory', async () => {
  const forger = await newSigningKey()
  const { thumbprint, jwk } = byKey.key
  const own = await directoryOf()
  own.keys = [{ ...forger.jwk, kid: thumbprint }]
  expect((await crawl(forger, { agent: own.url, params: { keyid: thumbprint } })).code).toBe('invalid_signature')
  expect((await crawl(forger, { agent: byDirectory.agent })).message).toContain('lists no such')
  // A key that is known from one directory is not thereby known in another.
  expect((await crawl(byDirectory.key, { agent: own.url })).message).toContain('lists no such')

  const headers = await signRequest(byKey.key, PAGE_URL, { fields: ['@authority'], params: { alg: null } })
  const base = `"@authority": quay.example\n"@signature-params": ${headers['signature-input']?.slice(5)}`
  const mac = createHmac('sha256', Buffer.from(jwk.x ?? '', 'base64url'))
    .update(base)
    .digest('base64')
  expect((await node.crawl('/blog/a', { ...headers, signature: `sig1=:${mac}:` })).code).toBe('invalid_signature')
  // The forgery did not use up the nonce.
  expect((await node.crawl('/blog/a', headers)).status).toBe(200)
})

test('what is signed cannot be changed', async () => {
  const options = {
    headers: { 'x-intended-use': 'ai-input' },
    fields: ['@authority', '@path', '@query', 'x-intended-use'],
  }
  const headers = await signRequest(byKey.key, `${SITE}/blog/a%20b?p=1`, options)
  expect((await node.crawl('/blog/b?p=1', headers)).status).toBe(401)
  expect((await node.crawl('/blog/a%20b?p=2', headers)).status).toBe(401)
  expect((await node.crawl('/blog/a%20b?p=1', { ...headers, 'x-intended-use': 'ai-train' })).status).toBe(401)
  expect((await node.crawl('/blog/a%20b?p=1', { ...headers, 'x-intended-use': undefined })).message).toContain(
    'Missing field',
  )
  expect((await node.crawl('/blog/a%20b?p=1', headers)).status).toBe(200)
})

test('malformed headers are refused in a bound name, and otherwise only explain a refusal', async () => {
  for (const [key, status, code] of [
    [byKey.key, 400, 'invalid_signature'],
    [await newSigningKey(), 401, 'license_required'],
  ] as const) {
    const good = await signRequest(key, PAGE_URL)
    const input = good['signature-input'] ?? ''
    const five = ['a', 'b', 'c', 'd', 'e'].map((label) => input.replace('sig1', label)).join(', ')
    const cases = {
      'not a structured dictionary': `${input};;`,
      'at most 4': five,
      '8192 characters': `${input};a="${'x'.repeat(8200)}"`,
    }
    for (const [words, value] of Object.entries(cases)) {
      const reply = await node.crawl('/blog/a', { ...good, 'signature-input': value })
      expect([reply.status, reply.code, reply.message]).toEqual([status, code, expect.stringContaining(words)])
    }
    expect((await node.crawl('/blog/a', { ...good, signature: '?' })).message).toContain('no readable "sig1"')
    const asPerson = await node.read('/blog/a', { headers: { ...good, signature: 'sig1=:AAAA:' } })
    expect(asPerson.status).toBe(code === 'invalid_signature' ? 401 : 200)
  }
})

test("a signature with another tag is the site's own, and reaches it", async () => {
  const headers = await signRequest(byKey.key, `${SITE}/inbox`, { params: { tag: 'not-web-bot-auth' } })
  const path = origin.serve((request, response) => response.end(request.headers.signature))
  expect((await node.read(path, { headers })).text).toBe(headers.signature)
  expect((await node.crawl('/blog/a', headers)).message).not.toContain('signature')
})

test('of several signatures the best counts, and all are used up', async () => {
  const unbound = await newSigningKey()
  const all = await Promise.all([
    signRequest(unbound, PAGE_URL, { label: 'a' }),
    signRequest(byKey.key, PAGE_URL, { label: 'b', lifetimeSeconds: 1e6 }),
    signRequest(byKey.key, PAGE_URL, { label: 'c' }),
    signRequest(byKey.key, PAGE_URL, { label: 'd' }),
  ])
  const together = {
    signature: all.map((one) => one.signature ?? ''),
    'signature-input': all.map((one) => one['signature-input'] ?? ''),
  }
  expect((await node.crawl('/blog/a', together)).status).toBe(200)
  for (const used of all.slice(2)) expect((await other.crawl('/blog/a', used)).status).toBe(429)
})

test('a nonce is good once, on whichever node and path', async () => {
  const { lab, key } = await keyLab()
  const headers = await signRequest(key, PAGE_URL, { fields: ['@authority'] })
  const replies = await times(10, (index) => (index % 2 ? node : other).crawl(`/blog/${index}`, headers))
  expect(tally(replies)).toEqual({ 200: 1, '429 invalid_signature': 9 })
  await expect.poll(async () => (await lab.usage()).requests).toBe(1)
  // Nonces go by key, so nobody can use up another's.
  for (const signer of [key, byKey.key]) expect((await crawl(signer, { params: { nonce: '1' } })).status).toBe(200)
})

test('with no nonce, a signature serves one URL for a few seconds', async () => {
  const headers = await signRequest(byKey.key, PAGE_URL, { fields: ['@authority'], params: { nonce: null } })
  expect((await node.crawl('/blog/a', headers)).status).toBe(200)
  for (const target of ['/blog/b', '/blog/a?page=2']) expect((await other.crawl(target, headers)).status).toBe(429)
  expect((await other.crawl('/blog/a', headers)).status).toBe(200)
  const renamed = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, value.replace('sig1', 'b')]))
  expect((await node.crawl('/blog/b', renamed)).status).toBe(429)
  skip(6000)
  expect((await node.crawl('/blog/a', headers)).message).toContain('with a nonce')
})

test('a signer that covers just what Accept-Signature asks for can fetch several pages of one path in a second', async () => {
  const asked = String((await node.crawl('/blog/a')).headers['accept-signature'])
  const fields = /\((.*)\)/.exec(asked)![1]!.split(' ')
  const options = { fields, agent: byDirectory.agent, createdMs: Date.now(), params: { nonce: null } }
  for (const query of ['', '?page=2', '?page=3']) {
    const headers = await signRequest(byDirectory.key, PAGE_URL + query, options)
    expect((await node.crawl(`/blog/a${query}`, headers)).status, query).toBe(200)
  }
})

test("a signature that was made for a stranger's site does not count, though a lone site answers to that Host", async () => {
  const at = async (host: string) =>
    node.crawl('/blog/a', { ...(await signRequest(byKey.key, `http://${host}/blog/a`)), host })
  for (const host of ['stranger.example', '127.0.0.1.stranger.example', '192.0.2.1'])
    expect((await at(host)).code).toBe('invalid_signature')
  for (const host of ['QUAY.example:8080', 'quay.example:80', `127.0.0.1:${node.port}`, 'localhost', '[::1]:8080'])
    expect((await at(host)).status, host).toBe(200)
})

test("a gateway that shares the portal's host name can be signed for by that name", async () => {
  const beside = await startNode(services, { portalUrl: 'http://wayleave.example:3000' })
  onTestFinished(() => beside.stop())
  const headers = await signRequest(byKey.key, 'http://wayleave.example:8080/blog/a')
  expect((await beside.crawl('/blog/a', { ...headers, host: 'wayleave.example:8080' })).status).toBe(200)
})

test('behind a proxy that changes Host, the URL is the public one', async () => {
  await putQuay(admin, origin.url, { public_url: 'https://quay.example:8443' })
  const headers = await signRequest(byKey.key, 'https://quay.example:8443/blog/a', { fields: ['@target-uri'] })
  const reply = await node.crawl('/blog/a', { ...headers, host: 'gateway:8080', 'x-forwarded-proto': 'https' })
  await putQuay(admin, origin.url)
  expect(reply.status).toBe(200)
})

test("at the portal the URL is the portal's, and a nonce is shared with the gateway", async () => {
  const target = '/licensed-content/blog/a?site=quay'
  async function get(url: string, params = {}) {
    const stamp = writeStamp({ address: '127.0.0.1', protocol: 'http', httpVersion: '1.1', target })
    const headers = {
      ...(await signRequest(byKey.key, url, { fields: ['@target-uri'], params })),
      [STAMP_HEADER]: stamp,
    }
    const response = await serveLicensedContent(other.gate, new Request(`http://localhost${target}`, { headers }))
    await response.text()
    return response.status
  }
  expect(await get(services.config.portalUrl + target, { nonce: 'both' })).toBe(200)
  expect((await crawl(byKey.key, { params: { nonce: 'both' } })).status).toBe(429)
  expect(await get(PAGE_URL)).toBe(401)
})

test('at forward auth the method and URL are those that the proxy asks about', async () => {
  const lab = await licenseLab(admin, { delivery: { counted_on: 'admission' } })
  const key = await newSigningKey()
  await createBinding(admin, lab.id, { jwk: key.jwk })
  const signed = await signRequest(key, 'https://quay.example/blog/a?b=c', {
    method: 'POST',
    fields: ['@method', '@target-uri'],
  })
  const question = { 'x-forwarded-host': 'quay.example', 'x-forwarded-proto': 'https', 'x-forwarded-method': 'POST' }
  const ask = async (target: string) =>
    (await node.crawl('/.wayleave/auth', { ...signed, ...question, host: 'gateway', 'x-forwarded-uri': target })).status
  expect([await ask('/blog/b'), await ask('/blog/a?b=c'), await ask('/blog/a?b=c')]).toEqual([401, 200, 429])
  // Anyone can send the other two, so they are not in the lab's ledger.
  expect((await lab.billedAfter(1)).requests).toBe(1)
})

test('a bound directory that cannot be had is a 503, and a new key in it works without a change here', async () => {
  const { key, directory, agent } = await directoryLab()
  const now = () => ({ agent, createdMs: services.now() })
  directory.answer = (_, response) => response.writeHead(500).end()
  const down = await crawl(key, now())
  expect([down.status, down.code, down.headers['retry-after']]).toEqual([503, 'unavailable', '10'])
  expect(down.message).toContain('It answered 500')

  directory.answer = null
  skip(10_000)
  expect((await crawl(key, now())).status).toBe(200)
  const next = await newSigningKey()
  directory.keys = [next.jwk]
  skip(10_000)
  expect((await crawl(next, now())).status).toBe(200)
  expect((await crawl(key, now())).status).toBe(401)
})

test("listing another's public key in one's own directory takes none of its requests", async () => {
  const [owner, lister] = [await keyLab(), await directoryLab()]
  lister.directory.keys.push(owner.key.jwk)
  const unsigned = { ...(await signRequest(owner.key, PAGE_URL)), 'signature-agent': `"${lister.agent}"` }
  expect((await node.crawl('/blog/a', unsigned)).status).toBe(401)
  expect((await crawl(owner.key, { agent: lister.agent })).status).toBe(200)
  await expect.poll(async () => (await owner.lab.usage()).requests).toBe(1)
  expect(await lister.lab.events()).toEqual([])

  // Once its own license has ended, a key that names the directory is the directory's.
  await endLicense(admin, owner.lab.id, { reason: 'Over.' })
  expect((await crawl(owner.key)).code).toBe('license_inactive')
  expect((await crawl(owner.key, { agent: lister.agent })).status).toBe(200)
  expect((await lister.lab.billedAfter(1)).requests).toBe(1)
})

test("among one customer's licenses, the one that covers the path counts, by key or by directory", async () => {
  const { lab, key, binding } = await keyLab()
  const directory = await directoryOf(key)
  const { customerId } = await admin.db.license.findUniqueOrThrow({ where: { id: binding.license_id } })
  await putPlan(admin, 'news', {
    name: 'News',
    listing: 'private',
    allowed_paths: ['/news'],
    rate_limit: { requests: 9, seconds: 1 },
  })
  const news = await grantLicense(admin, { customer_id: customerId, plan: 'news' })
  await createBinding(admin, news.id, { directory: directory.url })

  expect((await node.crawl('/news', await signRequest(key, `${SITE}/news`, { agent: directory.url }))).status).toBe(200)
  expect((await crawl(key, { agent: directory.url })).status).toBe(200)
  expect((await lab.billedAfter(1)).requests).toBe(1)
  await expect.poll(() => admin.db.event.count({ where: { licenseId: news.id, billable: true } })).toBe(1)
})

test('a price is accepted only by a header that is signed', async () => {
  const [lab, key] = await Promise.all([licenseLab(admin, { price: { per_request: '0.01' } }), newSigningKey()])
  await createBinding(admin, lab.id, { jwk: key.jwk })
  const headers = { 'crawler-max-price': 'USD 0.02' }
  const refused = await crawl(key, { headers, fields: ['@authority'] })
  expect([refused.status, refused.headers['accept-signature']]).toEqual([
    400,
    expect.stringContaining('"crawler-max-price"'),
  ])
  expect((await crawl(key, { headers })).headers['crawler-charged']).toBe('USD 0.01')

  const signed = await signRequest(key, PAGE_URL, { headers })
  for (const change of [{ signature: undefined }, { 'crawler-max-price': 'USD 9' }]) {
    const { status, headers: told } = await node.crawl('/blog/a', { ...signed, ...change })
    expect([status, told['crawler-error']]).toEqual([400, 'InvalidSignature'])
  }
})
