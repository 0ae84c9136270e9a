import { generateKeyPairSync, hash, sign } from 'node:crypto'
import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'
import { createSigner, httpbis } from 'http-message-signatures'
import { calculateJwkThumbprint } from 'jose'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { postOnce } from '@/lib/commerce/orders/deliveries/post'
import { blockPlatform, unblockPlatform } from '@/lib/commerce/platforms/blocking'
import { updateUcpSettings } from '@/lib/commerce/platforms/settings'
import { readPlatformUrl } from '@/lib/commerce/platforms/urls'
import { STRANGERS } from '@/lib/crawlers/signatures/copies'
import { downloader } from '@/lib/crawlers/signatures/download'
import { readJwk } from '@/lib/crawlers/signatures/public-key'
import { addIdentityProvider } from '@/lib/identity/agents/chaining/providers'
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { createOutbound } from '@/lib/platform/outbound'
import { buy } from '@/test/ucp/buying'
import { type Asking, discoverBusiness, type TestPlatform } from '@/test/ucp/platform'
import { useUcpPortal, WAYS } from '@/test/ucp/portal'
import { capabilitiesFor, negotiate } from '../profile/negotiation'
import { getProfileOverview } from '../profile/overview'
import { APRIL, AUGUST } from '../wire/versions'
import { fetchProfile, MAX_PROFILE_BYTES, readProfile } from './platform-profile'
import { findProfile } from './profile-cache'

const portal = useUcpPortal()
beforeAll(() => portal.services.clock.set(Date.now()))
const CHECKOUT = 'dev.ucp.shopping.checkout'
const LINKING = 'dev.ucp.common.identity_linking'

/** The cheapest call with a body. It passes the door if it gets `not_found`. */
async function knock(platform: TestPlatform, asking: Asking = {}) {
  const answer = await platform.send('complete_checkout', { id: 'none', ...asking })
  return { ...answer, code: answer.body.code ?? answer.body.messages[0].code }
}
const codeOf = async (platform: TestPlatform, asking?: Asking) => (await knock(platform, asking)).code

describe("a platform's profile", () => {
  it.each([
    ['none', { profileUrl: null }, /Name your platform's profile/],
    ['a bare token', { headers: { 'ucp-agent': 'profile=https://platform.example/ucp' } }, /double quotes/],
    ['no dictionary', { headers: { 'ucp-agent': 'Sample Agent/1.0' } }, /RFC 8941/],
    ['plain HTTP', { profileUrl: 'http://platform.example/ucp' }, /https:/],
    ['a number', { transport: 'mcp', profileUrl: 7 }, /https:/],
    ['two that differ', { transport: 'mcp', headers: { 'ucp-agent': 'profile="http://127.0.0.1/b"' } }, /different/],
  ])('is refused if the caller names %s', async (_, asking, content) => {
    const platform = await portal.newPlatform()
    const { status, body, rpcCode } = await knock(platform, asking)
    expect([status, body.code, platform.fetches]).toEqual([400, 'invalid_profile_url', 0])
    expect(body.content).toMatch(content)
    expect(rpcCode).toBe(asking.transport && -32001)
  })

  it('is found among other members and parameters, in any spelling, and over MCP in the header alone', async () => {
    const platform = await portal.newPlatform()
    const spelled = `${platform.profileUrl.replace('http', 'HTTP')}#top`
    const headers = { 'ucp-agent': `build=7, profile="${spelled}";version="2026-01-11"` }
    for (const asking of [{}, { transport: 'mcp' }, { transport: 'mcp', profileUrl: null }] as const)
      expect(await codeOf(platform, { headers, ...asking })).toBe('not_found')
    expect(platform.fetches).toBe(1)
  })

  it('must be at a public HTTPS URL, and so must its webhook', () => {
    const config = { outbound: 'public' } as const
    const withWebhook = (webhook_url: string) => ({
      ucp: {
        version: AUGUST,
        capabilities: { 'dev.ucp.shopping.order': [{ version: AUGUST, config: { webhook_url } }] },
      },
    })
    const hosts = [
      'localhost',
      'a.localhost.',
      '127.1',
      '0x7f000001',
      '10.0.0.1',
      '[::1]',
      '[::ffff:10.0.0.1]',
      'me:pw@a.example',
    ]
    const others = ['http://a.example', 'file:///a', 'https://a.example/\n', `https://a.example/${'a'.repeat(1000)}`]
    for (const url of [...hosts.map((host) => `https://${host}/`), ...others]) {
      expect(readPlatformUrl(config, url), url).toHaveProperty('problem')
      expect(readProfile(config, withWebhook(url), 0), url).toHaveProperty('code', 'profile_malformed')
    }
    expect(readProfile(config, withWebhook('https://A.example.:443/o#x'), 0)).toHaveProperty(
      'webhookUrl',
      'https://a.example/o',
    )
  })

  it('is not fetched, and no order is sent, where a name leads to a private address', async () => {
    let connections = 0
    const server = createServer((socket) => {
      connections++
      socket.destroy()
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    const guarded = { ...portal.services, outbound: createOutbound({ outbound: 'public', dnsServers: [] }) }
    onTestFinished(() => guarded.outbound.close().then(() => void server.close()))
    const url = `https://localhost:${(server.address() as AddressInfo).port}/`
    expect(await fetchProfile(guarded, url)).toMatchObject({ code: 'profile_unreachable' })
    expect((await postOnce(guarded, url, { headers: {}, body: '' })).problem).toContain('not a public address')
    expect(connections).toBe(0)
    await fetchProfile(portal.services, url)
    expect(connections).toBe(1)
  })

  const crowded = JSON.stringify({
    ucp: { version: AUGUST, capabilities: { 'a.b': Array(201).fill({ version: AUGUST }) } },
  })
  const january = (version: string) => JSON.stringify({ ucp: { version, capabilities: [{ name: CHECKOUT, version }] } })
  it.each([
    ['a failure', 500, '', 424, 'profile_unreachable', /answered 500/],
    ['a redirect', 302, '', 424, 'profile_unreachable', /redirects are not followed/],
    ['a page', 200, '<html>', 422, 'profile_malformed', /not JSON/],
    ['too much', 200, `${' '.repeat(MAX_PROFILE_BYTES)}{}`, 422, 'profile_malformed', /128 KiB/],
    ['too many entries', 200, crowded, 422, 'profile_malformed', /at most 200 entries/],
    ['null', 200, 'null', 422, 'profile_malformed', /ucp\.version/],
    ["January's version", 200, january('2026-01-11'), 422, 'version_unsupported', /2026-08-25 and 2026-04-08/],
    ['a later version', 200, '{"ucp":{"version":"2027-01-01"}}', 422, 'version_unsupported', /2027-01-01/],
    ["January's layout", 200, january(AUGUST), 422, 'profile_malformed', /ucp\.capabilities must map.*January/],
  ])(
    'that answers with %s is refused with the reason, and a page for the buyer',
    async (_, answered, text, status, code, content) => {
      const platform = await portal.newPlatform()
      const location = answered === 302 ? { location: '/moved' } : {}
      platform.answerProfile = (_, response) => void response.writeHead(answered, location).end(text)
      const body = { content: expect.stringMatching(content), continue_url: `${portal.url}/` }
      expect(await knock(platform)).toMatchObject({ status, code, body })
      expect(platform.fetches).toBe(1)
    },
  )

  it('that cannot be reached tells nothing of how the connection failed, and one that stalls is given up', async () => {
    const platform = await portal.newPlatform()
    platform.answerProfile = (request) => void request.socket.destroy()
    expect((await knock(platform)).body.content).toMatch(
      /^Your profile could not be fetched\. It could not be reached\. It needs a public address and a valid certificate\./,
    )
    platform.answerProfile = (_, response) => void response.write('{')
    const download = downloader(portal.services.outbound, { timeoutMs: 50, maxBytes: 100, headers: {} })
    expect(await download(platform.profileUrl)).toEqual({
      problem: expect.stringContaining('did not answer'),
      isMalformed: false,
    })
  })

  it.each([
    ['no-store', MINUTE_MS],
    ['max-age=31536000', HOUR_MS],
  ])('is fetched once for calls that come together, and with %s is kept %i ms', async (caching, keptMs) => {
    const platform = await portal.newPlatform()
    const text = `\uFEFF${JSON.stringify(platform.profile)}`
    platform.answerProfile = (_, response) => void response.writeHead(200, { 'cache-control': caching }).end(text)
    expect(await Promise.all([1, 2, 3].map(() => codeOf(platform)))).toEqual(Array(3).fill('not_found'))
    portal.wait(keptMs - SECOND_MS)
    await knock(platform)
    expect(platform.fetches).toBe(1)
    portal.wait(SECOND_MS)
    await knock(platform)
    expect(platform.fetches).toBe(2)
  })

  it('that starts to fail stops serving, is left alone for a while, and recovers', async () => {
    const platform = await portal.newPlatform()
    await knock(platform)
    platform.answerProfile = (_, response) => void response.writeHead(404).end()
    portal.wait(61 * SECOND_MS)
    expect(await codeOf(platform)).toBe('profile_unreachable')
    platform.answerProfile = null
    expect([await codeOf(platform), platform.fetches]).toEqual(['profile_unreachable', 2])
    portal.wait(11 * SECOND_MS)
    expect(await codeOf(platform)).toBe('not_found')
  })

  it('is one of a few that a host is asked for in a minute, unless a person has bought through it', async () => {
    const platform = await portal.newPlatform()
    await buy(portal, platform, await portal.newPlan())
    const other = (n: number) => knock(platform, { profileUrl: `${platform.profileUrl}?${n}` })
    await other(0)
    portal.wait(61 * SECOND_MS)
    for (let n = 1; n <= STRANGERS.perMinuteByHost; n++) await other(n)
    const fetches = platform.fetches

    const refused = await other(-1)
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '10'])
    // Its old copy serves while no fetch is to be had.
    expect([(await other(0)).code, platform.fetches]).toEqual(['not_found', fetches])
    expect([await codeOf(platform), platform.fetches]).toEqual(['not_found', fetches + 1])
  })

  it("is one of a few that a caller's address has fetched in a minute", async () => {
    const platform = await portal.newPlatform({ transport: 'mcp' })
    const headers = { 'x-forwarded-for': '192.0.2.2' }
    const urlOf = (n: number) => platform.profileUrl.replace('127.0.0.1', `host${n}.localhost`)
    const context = { ...portal.services, caller: { kind: 'anonymous', address: '192.0.2.2' } } as const
    for (let n = 1; n <= STRANGERS.perMinuteByClient; n++) await findProfile(context, urlOf(n), [])
    expect([await codeOf(platform, { headers }), await codeOf(platform)]).toEqual(['rate_limited', 'not_found'])
  })

  it('is not fetched while its origin is blocked', async () => {
    const platform = await portal.newPlatform({ transport: 'mcp' })
    await blockPlatform(portal.services.system, { origin: platform.profileUrl })
    expect(await knock(platform)).toMatchObject({ status: 403, code: 'profile_not_trusted', rpcCode: -32000 })
    expect(platform.fetches).toBe(0)
    await unblockPlatform(portal.services.system, { origin: new URL(platform.profileUrl).origin })
    expect(await codeOf(platform)).toBe('not_found')
  })
})

describe('negotiation', () => {
  it.each(WAYS)(
    'gives nothing of a capability that is listed in another version: $version, $transport',
    async (way) => {
      const platform = await portal.newPlatform(way)
      platform.profile.ucp.capabilities[CHECKOUT][0].version = way.version === APRIL ? AUGUST : APRIL
      expect(await knock(platform)).toMatchObject({
        status: 200,
        code: 'capabilities_incompatible',
        body: { continue_url: `${portal.url}/` },
      })
    },
  )

  it('drops an extension that is left with no parent, and then its own', () => {
    const parents = { a: undefined, b: undefined, ofBoth: ['a', 'b'], ofB: 'b', ofOfB: 'ofB' }
    const offered = Object.entries(parents).map(([name, of]) => ({
      name,
      version: 'v',
      spec: '',
      schema: '',
      extends: of,
    }))
    const listed = Object.fromEntries(['a', 'ofBoth', 'ofB', 'ofOfB'].map((name) => [name, [{ version: 'v' }]]))
    expect(negotiate(offered, listed).map(({ name }) => name)).toEqual(['a', 'ofBoth'])
    expect(capabilitiesFor(offered, 'a').map(({ name }) => name)).toEqual(['a', 'ofBoth'])
  })
})

describe('a signature', () => {
  // Then only a proven call gets as far as not_found.
  beforeAll(async () => {
    await updateUcpSettings(portal.services.system, { require_signature: true })
    return () => updateUcpSettings(portal.services.system, { require_signature: false })
  })

  const PAIRS = {
    'ecdsa-p256-sha256': generateKeyPairSync('ec', { namedCurve: 'P-256' }),
    'ecdsa-p384-sha384': generateKeyPairSync('ec', { namedCurve: 'P-384' }),
    ed25519: generateKeyPairSync('ed25519'),
  }
  const FIELDS = ['@method', '@authority', '@path', 'ucp-agent', 'idempotency-key', 'content-digest', 'content-type']
  const without = (name: string) => FIELDS.filter((field) => field !== name)
  const WEB_BOT_AUTH = {
    algorithm: 'ed25519',
    headers: { 'signature-agent': 'sig1="https://platform.example/ucp";type=jwks_uri' },
    fields: [...FIELDS, 'signature-agent;key="sig1"'],
    params: { tag: 'web-bot-auth', created: 0, expires: 60 },
  }

  /** Signs by hand. `created` and `expires` are seconds from now. */
  async function knockSigned(how) {
    const { version = AUGUST, algorithm = 'ecdsa-p256-sha256', fields = FIELDS, query = '' } = how
    const { publicKey, privateKey } = PAIRS[algorithm]
    const jwk = publicKey.export({ format: 'jwk' })
    const kid = how.jwk?.kid ?? (await calculateJwkThumbprint(jwk))
    const platform = await portal.newPlatform({ version })
    const member = how.member ?? (version === AUGUST ? 'keys' : 'signing_keys')
    platform.profile = {
      ucp: platform.profile.ucp,
      [member]: [
        { kid: 'odd', kty: 'AKP' },
        { ...jwk, kid, ...how.jwk },
      ],
    }

    const url = `${platform.endpointOf('rest')}/checkout-sessions/none/complete${query}`
    const body = '{ "payment": {} }'
    const headers = {
      'ucp-agent': `profile="${platform.profileUrl}"`,
      'idempotency-key': 'short',
      'content-type': 'application/json',
      'content-digest': `sha-256=:${hash('sha256', body, 'base64')}:`,
      ...how.headers,
    }
    const params = Object.entries({ keyid: kid, ...how.params }).map(([name, value]) => [
      name,
      typeof value === 'number' ? new Date(portal.services.now() + value * SECOND_MS) : value,
    ])
    const key = how.isDer
      ? { sign: async (data: Buffer) => sign('sha256', data, privateKey) }
      : createSigner(privateKey, algorithm)
    const signed = await httpbis.signMessage(
      { key, name: 'sig1', fields, params: params.map(([name]) => name), paramValues: Object.fromEntries(params) },
      { method: 'POST', url: how.signedUrl?.(url) ?? url, headers },
    )
    const { code, content = '' } = await knock(platform, {
      tamper: (request) =>
        Object.assign(request, {
          url,
          body,
          headers: { ...signed.headers, 'x-forwarded-for': request.headers['x-forwarded-for'] },
        }),
    }).then((answer) => ({ ...answer.body, code: answer.code }))
    return `${code} ${content}`
  }

  it.each(WAYS)('proves the platform, and can be required for checkouts alone: $version, $transport', async (way) => {
    const platform = await portal.newPlatform(way)
    expect(await codeOf(platform, { signs: true })).toBe('not_found')
    expect(await knock(platform)).toMatchObject({ status: 401, code: 'signature_missing' })
    expect((await platform.send('lookup_catalog', { body: { ids: ['none'] } })).status).toBe(200)
  })

  it.each([
    ['no created, as UCP has it', {}],
    ['ES384', { algorithm: 'ecdsa-p384-sha384', version: APRIL }],
    ["Web Bot Auth's shape", WEB_BOT_AUTH],
    ["the other version's name for keys", { member: 'signing_keys' }],
    ['@target-uri', { query: '?a=%7e', fields: ['@method', '@target-uri', ...FIELDS.slice(3)] }],
    ['an old created and an expires to come', { params: { created: -3600, expires: 60 } }],
  ])('holds with %s', async (_, how) => expect(await knockSigned(how)).toBe('not_found '))

  it.each([
    ['no method', { fields: without('@method') }, /^signature_invalid .*also cover "@method"/],
    ['no profile', { fields: without('ucp-agent') }, /^signature_invalid .*also cover "ucp-agent"/],
    ['no idempotency key', { fields: without('idempotency-key') }, /^signature_invalid .*"idempotency-key"/],
    ['no digest', { fields: without('content-digest') }, /^signature_invalid .*also cover "content-digest"/],
    ['no query', { query: '?a=1' }, /^signature_invalid .*also cover "@query"/],
    ['no Signature-Agent', { ...WEB_BOT_AUTH, fields: FIELDS }, /^signature_invalid .*"signature-agent"/],
    [
      'another business',
      { signedUrl: (url: string) => url.replace('127.0.0.1', 'shop.example') },
      /^signature_invalid .*not match/,
    ],
    ['another path', { signedUrl: (url: string) => url.replace('none', 'other') }, /^signature_invalid .*not match/],
    ['DER', { isDer: true }, /^signature_invalid .*not DER/],
    ['an old created', { params: { created: -301 } }, /^signature_invalid .*over 5 minutes/],
    ['a past expires', { params: { expires: -60 } }, /^signature_invalid .*expired/],
    ['another tag', { params: { tag: 'payment' } }, /^signature_invalid .*has a tag/],
    ["Web Bot Auth's tag and no times", { ...WEB_BOT_AUTH, params: { tag: 'web-bot-auth' } }, /created and expires/],
    [
      "Web Bot Auth's tag and a kid of its own",
      { ...WEB_BOT_AUTH, jwk: { kid: 'a' } },
      /^signature_invalid .*thumbprint/,
    ],
    ['a published private half', { jwk: { d: 'AA' } }, /^signature_invalid .*private half/],
    ['a key for encrypting', { jwk: { use: 'enc' } }, /^key_not_found/],
    ['a key that may not verify', { jwk: { key_ops: ['sign'] } }, /^key_not_found/],
    ['Ed25519 in April', { algorithm: 'ed25519', version: APRIL }, /^algorithm_unsupported .*ES256 or ES384/],
    ['a key of an unknown kind', { params: { keyid: 'odd' } }, /^algorithm_unsupported/],
    ["an alg that is not its key's", { params: { alg: 'hmac-sha256' } }, /^algorithm_unsupported/],
  ])('is refused with %s', async (_, how, answer) => expect(await knockSigned(how)).toMatch(answer))

  it('that is sent must hold even where none is needed, and one good one among several is enough', async () => {
    const platform = await portal.newPlatform({ signs: true, transport: 'mcp' })
    const look = async (tamper: Asking['tamper']) => {
      const { status, body, rpcCode } = await platform.send('lookup_catalog', { body: { ids: ['none'] }, tamper })
      return [status, body.code, rpcCode]
    }
    expect(await look((request) => (request.body += ' '))).toEqual([400, 'digest_mismatch', -32600])
    expect(await look(({ headers }) => delete headers['signature-input'])).toEqual([401, 'signature_invalid', -32000])
    expect(await look(({ headers }) => (headers.signature = 'sig=:AAAA:'))).toEqual([401, 'signature_invalid', -32000])
    const addCrawlers: Asking['tamper'] = ({ headers }) => {
      headers['signature-input'] = `bot=("@authority");keyid="a";tag="web-bot-auth", ${headers['signature-input']}`
      headers.signature = `bot=:AAAA:, ${headers.signature}`
    }
    expect(await codeOf(platform, { tamper: addCrawlers })).toBe('not_found')
  })

  it('by an unknown key has the profile fetched again, once a minute for an origin', async () => {
    const platform = await portal.newPlatform({ signs: true })
    const { keys } = platform.profile
    platform.profile.keys = []
    expect([await codeOf(platform), platform.fetches]).toEqual(['key_not_found', 1])
    const profileUrl = `${platform.profileUrl}?other`
    await knock(platform, { profileUrl })

    platform.profile.keys = keys
    expect([await codeOf(platform), platform.fetches]).toEqual(['not_found', 3])
    expect([await codeOf(platform, { profileUrl }), platform.fetches]).toEqual(['key_not_found', 3])
  })

  it("cannot be by RFC 9421's sample key, and ECDSA stays out of Web Bot Auth", () => {
    const point = { x: 'qIVYZVLCrPZHGHjP17CTW0_-D9Lfw0EkjqF7xB4FivA', y: 'Mc4nN9LTDOBhfoUeg8Ye9WedFRhnZXZJA12Qp0zZ6F0' }
    const jwk = { kid: 'a', kty: 'EC', crv: 'P-256', ...point }
    expect(readProfile({ outbound: 'public' }, { ucp: { version: AUGUST }, keys: [jwk] }, 0)).toMatchObject({
      keys: [{ key: { problem: expect.stringContaining('private half') } }],
    })
    expect(readJwk(jwk)).toEqual({ problem: 'Use an Ed25519 or an RSA key.' })
  })
})

describe('our profile', () => {
  const url = () => `${portal.url}/.well-known/ucp`

  it('may be cached, revalidated, read by any page and asked for by HEAD', async () => {
    const { headers } = await fetch(url())
    expect(Object.fromEntries(headers)).toMatchObject({
      'cache-control': 'public, max-age=60',
      'access-control-allow-origin': '*',
    })
    const etag = headers.get('etag')!
    expect((await fetch(url(), { headers: { 'if-none-match': etag } })).status).toBe(304)
    expect((await fetch(`${url()}/${APRIL}`, { headers: { 'if-none-match': etag } })).status).toBe(200)
    expect((await fetch(url(), { method: 'HEAD' })).headers.get('etag')).toBe(etag)
    expect((await fetch(`${url()}/2026-01-11`)).status).toBe(404)
  })

  it("has our keys under both names, gates only a buyer's own orders, and lists providers in August", async () => {
    for (const issuer of ['https://login.id.example/a', 'https://login.id.example/b', 'http://127.0.0.1:1'])
      await addIdentityProvider(portal.services.system, { name: 'Sample', issuer })
    const [august, april] = [await discoverBusiness(url(), AUGUST), await discoverBusiness(url(), APRIL)]
    expect(august.keys).toMatchObject([{ kty: 'EC', alg: 'ES256' }])
    expect([august.signing_keys, april.signing_keys]).toEqual([august.keys, august.keys])
    expect(april.ucp.supported_versions).toBeUndefined()

    const { scopes, providers } = august.ucp.capabilities[LINKING][0].config
    expect(Object.keys(scopes)).toEqual(['dev.ucp.shopping.order:read'])
    expect(april.ucp.capabilities[LINKING][0].config).toEqual({ scopes })
    expect(Object.keys(providers).toSorted()).toEqual(['example.id.login', expect.stringMatching(/^invalid\./)])
    expect(providers['example.id.login']).toContainEqual({
      type: 'oauth2',
      auth_url: 'https://login.id.example/b',
      required_claims: ['email'],
    })
  })

  it('tells an admin what it leaves out, and why', async () => {
    const { system } = portal.services
    const at = (portalUrl: string) => getProfileOverview({ ...system, config: { ...system.config, portalUrl } })
    expect((await at('http://localhost:3000')).problems).toEqual([
      expect.stringContaining('HTTPS'),
      expect.stringContaining('this machine'),
    ])
    const { problems, capabilities } = await at('https://sample-news.example')
    expect(problems).toEqual([])
    expect(capabilities.filter(({ reason }) => reason)).toMatchObject([
      { title: 'Choice of delivery', versions: [AUGUST] },
      { title: 'Loyalty', versions: [], reason: expect.stringContaining('switched off') },
      { name: 'example.sample-news.shopping.license', versions: [AUGUST], reason: expect.stringContaining('hyphen') },
    ])
  })

  it('keeps only the keys for past orders while UCP is switched off, and no call is answered', async () => {
    const [platform, { system, db }] = [await portal.newPlatform(), portal.services]
    await buy(portal, platform, await portal.newPlan())
    await updateUcpSettings(system, { enabled: false })
    onTestFinished(() => updateUcpSettings(system, { enabled: true }))
    expect((await knock(platform)).status).toBe(404)
    const { ucp, signing_keys } = await discoverBusiness(url(), APRIL)
    expect([ucp.services, ucp.capabilities, signing_keys]).toEqual([{}, {}, platform.business.keys])

    await db.platformCheckout.updateMany({ data: { webhookUrl: null } })
    const gone = await fetch(url())
    expect([gone.status, gone.headers.get('cache-control')]).toEqual([404, 'no-store'])
  })
})
