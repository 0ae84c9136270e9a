import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { signatureHeaders } from 'web-bot-auth'
import { signerFromJWK } from 'web-bot-auth/crypto'
import { POST as searchRoute } from '@/app/v1/catalog/search/route'
import { updateCatalogSettings } from '@/lib/catalog/settings'
import { STRANGERS } from '@/lib/crawlers/signatures/copies'
import { portalGate } from '@/lib/gate/hosts/middleware'
import { openGate } from '@/lib/gate/open-gate'
import { createKey, revokeKey } from '@/lib/licensing/key-changes'
import { grantLicense } from '@/lib/licensing/license-grants'
import { putPlan } from '@/lib/licensing/plan-editing'
import { createBinding, revokeBinding } from '@/lib/licensing/signing-keys/changes'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { PROTOCOLS } from '@/lib/protocols/all'
import { linkAgent } from '@/test/agents'
import { numberedWords, stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { tally, times } from '@/test/gate/client'
import { type Lab, licenseLab } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { newAddress } from '@/test/oauth/browser'
import { DIRECTORY_PATH, newSigningKey, signRequest, type TestKey } from '@/test/signing'
import { COVERED, digestOf, JWKS_PATH, signUcap, startAgent, type UcapSigning, ucapClient } from '@/test/ucap'
import { countFailure, FAILURES_PER_HOUR } from './calls/limits'

const portal = useCatalogPortal()
const { get, search } = ucapClient(portal)
const [POST, SEARCH, ITEM] = ['/v1/content/quay/a', '/v1/catalog/search', '/v1/catalog/item/none']
const [UNAUTHORIZED, PAYWALL] = ['403 agent_unauthorized', '402 payment_required']

let lab: Lab
let free: Lab
let bound: TestKey
beforeAll(async () => {
  const { system } = portal.services
  await stock(system, 'quay', ...['a', 'b'].map((name) => ({ url: `/blog/${name}`, text: numberedWords(20, name) })))
  await putPlan(system, 'open', { name: 'Open', allowed_paths: ['*'], rate_limit: { requests: 9, seconds: 1 } })
  lab = await licenseLab(system, { price: { base: '9' } })
  free = await licenseLab(system)
  bound = await newSigningKey()
  await createBinding(system, lab.id, { jwk: bound.jwk })
})

const sign = (target: string, signing?: UcapSigning) => signUcap(bound, portal.url + target, signing)
const verdictAt = async (target: string, headers: object) => (await get(target, headers)).verdict
const customerOf = async ({ id }: Lab) =>
  (await portal.services.db.license.findUniqueOrThrow({ where: { id } })).customerId

/** Another node of the portal, which answers in `at` and can lose Redis. */
async function startOtherNode() {
  const { config, log, now } = portal.services
  const redis = await linkTo(config.redisUrl)
  const settings = { ...config, redisUrl: redis.url, dataDir: mkdtempSync(join(config.dataDir, 'node-')) }
  const gate = await openGate(settings, log, 'portal', PROTOCOLS, now)
  onTestFinished(() => gate.close().then(() => redis.close()))
  function at<Result>(work: () => Promise<Result>) {
    portalGate.set(gate)
    return work().finally(() => portalGate.set(portal.gate()))
  }
  return { at, redis }
}

describe("UCAP's own signature", () => {
  it("is checked against the host's JWKS, however the agent and its key are named", async () => {
    const { key, host, id, jwksUrl, sign } = await startAgent()
    host.keys = [(await newSigningKey()).jwk, { ...key.jwk, kid: 'second' }]
    const agents = [id, `"${id}"`, host.url, `"${host.url}/"`, jwksUrl, `${host.url}/agents/7`, `sig="${host.url}"`]
    const signings: UcapSigning[] = [
      ...agents.map((agent) => ({ agent, keyId: 'second' })),
      ...[id, host.url, key.thumbprint].map((keyId) => ({ keyId })),
      { nonce: null },
      {
        fields: ['@method', '@target-uri', 'date', 'signature-agent'],
        params: { alg: 'ed25519', created: new Date() },
      },
    ]
    for (const signing of signings) {
      expect(await verdictAt(POST, await sign(portal.url + POST, signing)), JSON.stringify(signing)).toBe(PAYWALL)
    }
    expect(host.fetched).toEqual([JWKS_PATH])
  })

  it('follows a key that is rotated, and is refused for one that is not listed or cannot be had', async () => {
    const [{ host, id, sign }, next] = [await startAgent(), await newSigningKey()]
    const byNext = async () => get(POST, await signUcap(next, portal.url + POST, { agent: id }))
    expect(await verdictAt(POST, await sign(portal.url + POST, { keyId: 'unlisted' }))).toBe(UNAUTHORIZED)
    expect((await byNext()).message).toContain('has no key that made this signature')
    host.keys = [next.jwk]
    portal.wait(11_000)
    expect((await byNext()).verdict).toBe(PAYWALL)

    const down = await startAgent()
    down.host.answer = (_, response) => response.writeHead(500).end()
    expect(await verdictAt(POST, await down.sign(portal.url + POST))).toBe(UNAUTHORIZED)
    await createBinding(portal.services.system, lab.id, { directory: down.jwksUrl })
    expect(await verdictAt(POST, await down.sign(portal.url + POST))).toBe('503 unavailable')
  })

  it.each(['jwk', 'jwks', 'directory'])(
    'reads under the license that has bound its %s, until that is revoked',
    async (kind) => {
      const { system } = portal.services
      const { key, host, jwksUrl, sign } = await startAgent()
      const target = kind === 'jwk' ? { jwk: key.jwk } : { directory: kind === 'jwks' ? jwksUrl : host.url }
      const binding = await createBinding(system, lab.id, target)
      expect((await get(POST, await sign(portal.url + POST))).body.license.id).toBe(lab.id)
      expect(host.fetched).toEqual([kind === 'directory' ? DIRECTORY_PATH : JWKS_PATH])
      await revokeBinding(system, binding.id)
      expect(await verdictAt(POST, await sign(portal.url + POST))).toBe(PAYWALL)
    },
  )

  it('is refused, saying why, if it breaks a rule', async () => {
    const rsa = await startAgent()
    const rsaKey = await newSigningKey('rsa-pss-sha512')
    rsa.host.keys = [rsaKey.jwk]
    const cases: [object, string][] = [
      ...(await Promise.all(
        COVERED.map(
          async (name): Promise<[object, string]> => [
            await sign(POST, { fields: COVERED.filter((other) => other !== name) }),
            `must also cover "${name}"`,
          ],
        ),
      )),
      [await sign(POST, { dateMs: Date.now() - 6 * MINUTE_MS }), 'over 5 minutes old'],
      [await sign(POST, { dateMs: Date.now() + 2 * MINUTE_MS }), 'in the future'],
      [await sign(POST, { headers: { date: 'today' } }), 'needs a Date header'],
      [await sign(POST, { params: { expires: new Date(Date.now() - MINUTE_MS) } }), 'expired'],
      [await sign(POST, { params: { alg: 'hmac-sha256' } }), 'Use ed25519'],
      [await sign('/v1/content/quay/b'), 'does not match'],
      [await sign(POST, { method: 'DELETE' }), 'does not match'],
      [{ ...(await sign(POST)), date: new Date(Date.now() - 9000).toUTCString() }, 'does not match'],
      [await signUcap(bound, `http://stranger.example${POST}`), 'does not match'],
      [await signUcap(await newSigningKey(), portal.url + POST, { keyId: bound.thumbprint }), 'does not match'],
      [await signUcap(rsaKey, portal.url + POST, { agent: rsa.id, keyId: rsaKey.thumbprint }), 'an Ed25519 key'],
      [await sign(POST, { agent: 'agent_123' }), "the agent's host or URL"],
      [await sign(POST, { keyId: 'unknown' }), 'Signature-Agent'],
      [{ ...(await sign(POST)), signature: 'sig=:AAAA:' }, 'does not match'],
      [{ ...(await sign(POST)), signature: undefined }, 'is missing'],
      [{ ...(await sign(POST)), 'signature-input': undefined }, 'Signature-Input is missing'],
      [{ 'signature-input': 'sig=("date"' }, 'not a dictionary'],
      [{ 'signature-input': 'a=(), b=(), c=(), d=(), e=()' }, 'at most 4'],
      [{ signature: 'x'.repeat(9000) }, 'at most 8192'],
    ]
    for (const [headers, why] of cases) {
      const { verdict, message } = await get(POST, headers)
      expect([verdict, message]).toEqual([UNAUTHORIZED, expect.stringContaining(why)])
    }
  })

  it('must cover the digest of the very body that is sent', async () => {
    const [body, other] = ['{"query":"a1"}', '{"query":"b1"}']
    const signed = (signing?: UcapSigning) => sign(SEARCH, { method: 'POST', body, ...signing })
    expect((await search(body, await signed())).status).toBe(200)
    expect((await search(other, await signed())).message).toContain('Content-Digest is not that of the body')
    expect((await search('', await signed())).verdict).toBe(UNAUTHORIZED)
    expect((await search(other, { ...(await signed()), 'content-digest': digestOf(other) })).verdict).toBe(UNAUTHORIZED)
    expect((await search(body, await signed({ fields: COVERED }))).message).toContain('"content-type" "content-digest"')
    expect((await search(body, await signed({ headers: { 'content-digest': 'md5=:AAAA:' } }))).verdict).toBe(
      UNAUTHORIZED,
    )
  })

  it('counts once: at one time, on another node, for another post, and without the bad token that it came with', async () => {
    const headers = await sign(POST, { nonce: null })
    expect(tally(await times(5, () => get(POST, headers)))).toEqual({ 200: 1, [UNAUTHORIZED]: 4 })
    const again = await (await startOtherNode()).at(() => get(POST, headers))
    expect([again.verdict, again.headers['retry-after']]).toEqual([UNAUTHORIZED, '1'])
    expect(again.message).toContain('give each a nonce')

    const byUrl = await sign('/v1/content?url=/blog/a', { nonce: null })
    expect(await verdictAt('/v1/content?url=/blog/a', byUrl)).toBe('200 ok')
    expect(await verdictAt('/v1/content?url=/blog/b', byUrl)).toBe(UNAUTHORIZED)

    const seen = await sign(POST)
    expect(await verdictAt(POST, { ...seen, authorization: 'Bearer stale' })).toBe('401 invalid_token')
    expect(await verdictAt(POST, seen)).toBe(UNAUTHORIZED)
  })
})

it('takes Web Bot Auth from its own library, once', async () => {
  const [created, expires] = [new Date(), new Date(Date.now() + MINUTE_MS)]
  const signer = await signerFromJWK(bound.privateKey.export({ format: 'jwk' }))
  const headers = await signatureHeaders(new Request(portal.url + POST), signer, { created, expires })
  expect([await verdictAt(POST, headers), await verdictAt(POST, headers)]).toEqual(['200 ok', UNAUTHORIZED])
  const { key, host } = await startAgent()
  expect(await verdictAt(POST, await signRequest(key, portal.url + POST, { agent: host.url }))).toBe(PAYWALL)
  expect(await verdictAt(POST, await signRequest(key, portal.url + ITEM, { agent: host.url }))).toBe(UNAUTHORIZED)
})

it('takes no copy of a Web Bot Auth signature for another body', async () => {
  const headers = await signRequest(bound, portal.url + SEARCH, { method: 'POST', params: { nonce: null } })
  const verdictFor = async (query: string) => (await search({ query }, headers)).verdict
  expect([await verdictFor('a1'), await verdictFor('b1'), await verdictFor('a1')]).toEqual([
    '200 ok',
    UNAUTHORIZED,
    '200 ok',
  ])
})

it('blames the caller, and not the server, for a body that breaks off', async () => {
  const body = new ReadableStream({ pull: (stream) => stream.error(new Error('aborted')) })
  const request = new Request(portal.url + SEARCH, { method: 'POST', body, duplex: 'half' } as RequestInit)
  expect((await searchRoute(request, { params: Promise.resolve({}) })).status).toBe(400)
})

describe('a key or a token', () => {
  it("is served when strangers have used up the fetches for its agent's keys", async () => {
    const { host, sign } = await startAgent()
    const url = portal.url + ITEM
    const elsewhere = (index: number) => sign(url, { agent: `${host.url}/${index}/jwks.json`, keyId: 'unlisted' })
    await times(STRANGERS.perMinuteByHost, async (index) => get(ITEM, await elsewhere(index)))
    const [alone, withKey] = [await sign(url), { ...(await sign(url)), ...lab.auth }]
    expect([await verdictAt(ITEM, alone), await verdictAt(ITEM, withKey)]).toEqual([UNAUTHORIZED, '200 ok'])
  })

  it('is needed to read, and must be good even to search', async () => {
    const key = await createKey(portal.services.system, lab.id, { name: 'old' })
    expect(await verdictAt(POST, { authorization: `Bearer ${key.secret}` })).toBe('200 ok')
    await revokeKey(portal.services.system, key.id)
    for (const headers of [{ 'x-api-key': key.secret }, { 'x-api-key': 'guess' }]) {
      expect((await search({}, headers)).body.error).toMatchObject({
        code: 'agent_unauthorized',
        reason: 'invalid_key',
      })
    }
    const { verdict, headers } = await get(POST)
    expect([verdict, headers['www-authenticate']]).toEqual([
      UNAUTHORIZED,
      expect.stringContaining('resource_metadata='),
    ])
  })

  it('counts before a signature, which must hold all the same', async () => {
    const [one, other] = [free.auth, (await linkAgent(portal.services, { customerId: await customerOf(free) })).auth]
    // One agent, asking for two users within a second.
    const signed = await sign(POST, { nonce: null, dateMs: Date.now() - 3000 })
    for (const auth of [one, other]) expect((await get(POST, { ...signed, ...auth })).body.license.id).toBe(free.id)
    for (const auth of [one, other, {}]) expect(await verdictAt(POST, { ...signed, ...auth })).toBe(UNAUTHORIZED)
    for (const bad of [await sign(ITEM), await signRequest(bound, portal.url + ITEM)]) {
      expect(await verdictAt(POST, { ...bad, ...other })).toBe(UNAUTHORIZED)
    }
    expect((await free.billedAfter(2)).requests).toBe(2)
  })

  it('tells an OAuth client to refresh, or which scope it lacks', async () => {
    const link = await linkAgent(portal.services, { customerId: await customerOf(lab) })
    const bearing = (token: string) => ({ authorization: `Bearer ${token}` })
    expect(await verdictAt(POST, link.auth)).toBe('200 ok')
    for (const token of [
      link.newToken({ expiresAtMs: 0 }),
      link.newToken({ linkId: 'gone' }),
      link.token.slice(0, -2),
    ]) {
      const { verdict, headers } = await get(POST, bearing(token))
      expect([verdict, headers['www-authenticate']]).toEqual([
        '401 invalid_token',
        expect.stringContaining('invalid_token'),
      ])
    }
    const narrow = bearing(link.newToken({ scopes: ['subscribe'] }))
    const { verdict, headers } = await get(POST, narrow)
    expect([verdict, headers['www-authenticate']]).toEqual([
      '403 insufficient_scope',
      expect.stringContaining('scope="read"'),
    ])
    expect(await verdictAt(ITEM, narrow)).toBe('200 ok')
  })
})

describe('the hourly limit', () => {
  const from = (address = newAddress()) => ({ 'x-forwarded-for': address })
  const LIMITED = '429 rate_limited'

  it('is 10, 100 and 1,000 unless the publisher says otherwise', async () => {
    const replies = await Promise.all([{}, free.auth, lab.auth].map((headers) => get(ITEM, headers)))
    expect(replies.map(({ headers }) => headers['x-ratelimit-limit'])).toEqual(['10', '100', '1000'])
    expect(replies[0]?.headers).toMatchObject({ 'x-ratelimit-remaining': '9', 'x-ratelimit-reset': '3600' })
  })

  it("is a subscriber's in a trial, and for a membership that is paid for elsewhere", async () => {
    const { system, db } = portal.services
    async function limitOn(grant: object, isByMembership: boolean) {
      const { id } = await grantLicense(system, { customer_id: await portal.addCustomer(), ...grant })
      await db.license.update({ where: { id }, data: { isByMembership } })
      const { secret } = await createKey(system, id, { name: 'own' })
      return (await get(ITEM, { 'x-api-key': secret })).headers['x-ratelimit-limit']
    }
    expect(await limitOn({ plan: lab.plan, trial_days: 7 }, false)).toBe('1000')
    expect(await limitOn({ plan: free.plan }, true)).toBe('1000')
  })

  it('is exact for one network, is shared by nodes, goes on without Redis, and ends with the hour', async () => {
    const inNetwork = (host: number) => get(ITEM, from(`2001:db8:7:7::${host + 1}`))
    const { at, redis } = await startOtherNode()
    expect(tally(await times(6, inNetwork))).toEqual({ 200: 6 })
    expect((await at(() => inNetwork(0))).headers['x-ratelimit-remaining']).toBe('3')
    redis.cut()
    expect(tally(await at(() => times(5, inNetwork)))).toEqual({ 200: 3, [LIMITED]: 2 })
    expect(tally(await times(8, inNetwork))).toEqual({ 200: 3, [LIMITED]: 5 })
    portal.wait(HOUR_MS / 2)
    expect(Number((await inNetwork(0)).headers['retry-after'])).toBeLessThanOrEqual(1800)
    portal.wait(HOUR_MS / 2)
    expect((await inNetwork(0)).status).toBe(200)
  })

  it('is not raised by more keys, links, addresses or signing hosts', async () => {
    const { system } = portal.services
    await updateCatalogSettings(system, { free_per_hour: 2 })
    onTestFinished(() => updateCatalogSettings(system, { free_per_hour: 100 }).then(() => {}))
    const own = await licenseLab(system)
    const second = { 'x-api-key': (await createKey(system, own.id, { name: 'second' })).secret }
    const link = await linkAgent(system, { customerId: await customerOf(own) })
    const customerId = await portal.addCustomer()
    const unlicensed = await times(3, async () => (await linkAgent(system, { customerId })).auth)
    const network = from()
    const minted = await times(3, async () => ({ ...(await (await startAgent()).sign(portal.url + ITEM)), ...network }))
    for (const callers of [[own.auth, second, link.auth], unlicensed, minted]) {
      expect(tally(await Promise.all(callers.map((headers) => get(ITEM, headers))))).toEqual({ 200: 2, [LIMITED]: 1 })
    }
    expect(await verdictAt(POST, own.auth)).toBe(LIMITED)
    expect(await own.events()).toEqual([])
  })

  it('bounds failures to authenticate, and leaves their neighbours alone', async () => {
    const network = from()
    const link = await linkAgent(portal.services, { customerId: await customerOf(lab) })
    const earlier = { address: network['x-forwarded-for'] }
    await times(FAILURES_PER_HOUR - 2, () => countFailure(portal.gate(), earlier, { code: 'invalid_key', message: '' }))
    const failures = await times(4, () => get(POST, { ...network, 'x-api-key': 'guess' }))
    expect(tally(failures)).toEqual({ [UNAUTHORIZED]: 2, [LIMITED]: 2 })
    for (const token of [link.newToken({ expiresAtMs: 0 }), link.newToken({ linkId: 'gone' }), 'of another install']) {
      expect(await verdictAt(POST, { ...network, authorization: `Bearer ${token}` })).toBe('401 invalid_token')
    }
    expect(await verdictAt(POST, { ...network, ...lab.auth })).toBe('200 ok')
    expect(await verdictAt(ITEM, network)).toBe('200 ok')
  })
})
