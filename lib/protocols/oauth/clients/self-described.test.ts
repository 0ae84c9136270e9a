import * as openid from 'openid-client'
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { blockAgentClient, blockClientDocument, unblockAgentClient } from '@/lib/identity/agents/clients/blocking'
import { updateAgentClient } from '@/lib/identity/agents/clients/changes'
import { getAgentClient, listAgentClients } from '@/lib/identity/agents/clients/clients'
import { CHAINING_GRANT } from '@/lib/identity/agents/clients/metadata'
import { MAX_WAITING_CLIENTS } from '@/lib/identity/agents/clients/registration'
import { plainName } from '@/lib/identity/agents/clients/self-description'
import { tendAgentClients } from '@/lib/identity/agents/clients/upkeep'
import { updateLinkingSettings } from '@/lib/identity/agents/settings'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { createOutbound } from '@/lib/platform/outbound'
import { type Counter, countAttempt, LIMITS } from '@/lib/platform/throttle'
import { newKey } from '@/test/chaining-provider'
import { startDocumentServer } from '@/test/document-server'
import {
  beginFlow,
  DEVICE_GRANT,
  discover,
  REDIRECT_URI,
  runFlow,
  startOAuthPortal,
  useOAuth,
} from '@/test/oauth/server'

const oauth = useOAuth()
const system = () => oauth.services.system
const BASE = { client_name: 'Sample Agent', redirect_uris: [REDIRECT_URI], token_endpoint_auth_method: 'none' }
let site: Awaited<ReturnType<typeof startDocumentServer>>
let serial = 0

beforeAll(async () => {
  site = await startDocumentServer()
})
afterAll(() => site.close())
afterEach(() => updateLinkingSettings(system(), { allow_registration: true, allow_metadata_documents: true }))

const register = (fields: object = {}, headers = {}) =>
  oauth.post('/oauth/register', JSON.stringify({ ...BASE, ...fields }), headers)
const serverMetadata = async () => (await discover(oauth.url, 'any')).serverMetadata()
const hasRow = async (id: string) => (await oauth.services.db.agentClient.count({ where: { id } })) > 0
const beginDevice = (client_id: string, headers = {}) => oauth.post('/oauth/device', { client_id }, headers)

function publish(fields: object = {}): string {
  const path = `/client-${++serial}.json`
  const grant_types = ['authorization_code', 'refresh_token', DEVICE_GRANT]
  site.files.set(path, { client_id: site.origin + path, ...BASE, grant_types, ...fields })
  return site.origin + path
}

async function link(clientId: string, parameters = {}, auth?: openid.ClientAuth) {
  const agent = await discover(oauth.url, clientId, auth)
  const tokens = await runFlow(agent, (await oauth.addPerson()).browser, parameters)
  const { client } = (await contextForAgent(oauth.services, tokens.access_token, null)).link
  return { client, tokens, refresh: () => openid.refreshTokenGrant(agent, tokens.refresh_token!) }
}

/** Leaves one attempt, and gives the headers of a request from that address. */
async function nearlyUseUp(limit: Counter[0], address: string) {
  const { db } = oauth.services
  await db.throttleCounter.deleteMany()
  await countAttempt({ ...oauth.services, caller: { kind: 'anonymous', address } }, [limit, address])
  await db.throttleCounter.updateMany({ data: { attempts: LIMITS[limit].attempts - 1 } })
  return { 'x-forwarded-for': address }
}

it.each([
  ['Sample \u202etnegA\u202c', 'Sample tnegA'],
  [' Sam\u200bple\n\u2028Agent\0\u3164 ', 'Sample Agent'],
  [`x${'\u0301'.repeat(50)}`, `x${'\u0301'.repeat(3)}`],
  ['\u2800\ufe0f\u{e0041}', 'Unnamed agent'],
  [`x${'😀'.repeat(60)}`, `x${'😀'.repeat(49)}`],
  ['وكيل 代理 <b>', 'وكيل 代理 <b>'],
])('shows the name %j as %j', (written, shown) => expect(plainName(written)).toBe(shown))

describe('dynamic registration', () => {
  it('takes openid-client, which then links with its secret', async () => {
    const options = { algorithm: 'oauth2' as const, execute: [openid.allowInsecureRequests] }
    const agent = await openid.dynamicClientRegistration(
      new URL(oauth.url),
      { redirect_uris: [REDIRECT_URI] },
      undefined,
      options,
    )
    const { client_id, client_secret } = agent.clientMetadata()
    expect(await runFlow(agent, (await oauth.addPerson()).browser)).toHaveProperty('refresh_token')
    const row = await oauth.services.db.agentClient.findUniqueOrThrow({ where: { id: client_id } })
    expect(row).toMatchObject({ source: 'dynamic', name: 'Unnamed agent', secretPrefix: client_secret!.slice(0, 12) })
    expect(JSON.stringify(row)).not.toContain(client_secret)
  })

  it.each([
    [['http://localhost:6274/oauth/callback'], 'http://localhost:50123/oauth/callback'],
    [['https://editor.example/redirect', 'http://127.0.0.1:33418/'], 'http://127.0.0.1:33419/'],
    [['editor://vendor.mcp/oauth/callback', 'http://localhost:8787/callback'], 'editor://vendor.mcp/oauth/callback'],
  ])('takes an MCP client at %j, which later asks for more', async (redirect_uris, redirect_uri) => {
    const extras = { scope: 'read mcp:tools', response_types: ['code'], software_id: 'x', client_uri: null, jwks: null }
    const { status, body } = await register({
      redirect_uris,
      grant_types: ['authorization_code', 'refresh_token'],
      ...extras,
    })
    expect([status, body.redirect_uris, body.client_secret]).toEqual([201, redirect_uris, undefined])
    expect((await link(body.client_id, { redirect_uri, scope: 'read manage' })).tokens.scope).toBe('read manage')
  })

  it('gives a client no privilege, and keeps no URL that could be loaded', async () => {
    const { body } = await register({
      client_id: 'chosen',
      client_name: 'A\u202eB',
      source: 'admin',
      pkce_exempt: true,
      isPkceExempt: true,
      token_endpoint_auth_method: 'client_secret_post',
      client_secret: 'chosen',
      grant_types: ['authorization_code', 'client_credentials', CHAINING_GRANT],
      ...Object.fromEntries(
        ['logo_uri', 'client_uri', 'jwks_uri', 'sector_identifier_uri'].map((name) => [name, `${site.origin}/x`]),
      ),
    })
    const view = await getAgentClient(system(), body.client_id)
    expect(view).toMatchObject({
      name: 'AB',
      source: 'dynamic',
      pkce_exempt: false,
      grant_types: ['authorization_code'],
    })
    expect(JSON.stringify([body, view])).not.toMatch(/chosen|127\.0\.0\.1|registration_access_token/)
    expect(site.timesAsked(`${site.origin}/x`)).toBe(0)
    await expect(updateAgentClient(system(), view.id, { pkce_exempt: true })).rejects.toMatchObject({
      code: 'conflict',
    })
  })

  it.each<[object, string, string]>([
    [{ redirect_uris: ['http://agent.example/back'] }, 'invalid_redirect_uri', 'Use HTTPS'],
    [{ redirect_uris: undefined }, 'invalid_redirect_uri', 'at least one'],
    [
      { redirect_uris: Array.from({ length: 21 }, (_, n) => `${REDIRECT_URI}${n}`) },
      'invalid_redirect_uri',
      'at most 20',
    ],
    [{ grant_types: ['client_credentials'] }, 'invalid_client_metadata', 'grant_types'],
    [{ token_endpoint_auth_method: 'client_secret_jwt' }, 'invalid_client_metadata', 'token_endpoint_auth_method'],
    [{ token_endpoint_auth_method: 'private_key_jwt' }, 'invalid_client_metadata', 'jwks_uri'],
    [{ client_name: ['x'] }, 'invalid_client_metadata', 'client_name'],
    [{ client_name: 'x'.repeat(40_000) }, 'invalid_request', 'bytes'],
  ])('refuses bad metadata (%#)', async (fields, error, words) => {
    expect((await register(fields)).body).toEqual({ error, error_description: expect.stringContaining(words) })
  })

  it('follows its setting, as the metadata does, and is open to pages', async () => {
    const preflight = await fetch((await serverMetadata()).registration_endpoint!, { method: 'OPTIONS' })
    expect([preflight.status, preflight.headers.get('access-control-allow-origin')]).toEqual([204, '*'])
    const { client_id } = (await register()).body
    await updateLinkingSettings(system(), { allow_registration: false })
    expect(await serverMetadata()).not.toHaveProperty('registration_endpoint')
    expect((await register()).status).toBe(403)
    expect((await link(client_id)).client.id).toBe(client_id)
  })

  it('is limited by address', async () => {
    const headers = await nearlyUseUp('registration_by_address', '192.0.2.7')
    const [last, over] = [await register({}, headers), await register({}, headers)]
    expect([last.status, over.status, (await register()).status]).toEqual([201, 429, 201])
    expect(over.headers.has('retry-after')).toBe(true)
  })
})

describe('a metadata document', () => {
  it('is fetched once, links on any loopback port, and is listed as its own word', async () => {
    const url = publish({ redirect_uris: ['http://localhost/callback'], client_name: 'A\u202eB', scope: 'read other' })
    const { client, refresh } = await link(url, { redirect_uri: 'http://localhost:3118/callback' })
    expect(await refresh()).toHaveProperty('access_token')
    expect(site.timesAsked(url)).toBe(1)
    const listed = { id: client.handle, client_id: url, name: 'AB', scopes: ['read'], active_links: 1 }
    expect((await listAgentClients(system(), { source: 'document' })).data).toMatchObject([listed])
  })

  it('can name keys, which are not fetched for every request', async () => {
    const [key, jwks_uri] = [await newKey(), `${site.origin}/keys.json`]
    site.files.set('/keys.json', { keys: [key.jwk] })
    const url = publish({ jwks_uri, token_endpoint_auth_methods_supported: ['none', 'private_key_jwt'] })
    expect(await (await link(url, {}, openid.PrivateKeyJwt(key.privateKey))).refresh()).toHaveProperty('access_token')
    expect(site.timesAsked(jwks_uri)).toBe(1)
    expect((await beginDevice(url)).body.error).toBe('invalid_client')
  })

  it.each<[string, () => string]>([
    ['is missing', () => `${site.origin}/missing.json`],
    ['names another id', () => publish({ client_id: `${site.origin}/other.json` })],
    ['wants a secret', () => publish({ token_endpoint_auth_method: 'client_secret_basic' })],
    ['redirects over HTTP', () => publish({ redirect_uris: ['http://agent.example/back'] })],
    ['is too large', () => publish({ filler: 'x'.repeat(17_000) })],
    ['is not at an HTTPS URL', () => publish().replace('https', 'http')],
    ['has too long a URL', () => `${publish()}?${'x'.repeat(500)}`],
    [
      'has moved',
      () => {
        const location = publish({ client_id: `${site.origin}/moved.json` })
        site.files.set('/moved.json', (response) => response.writeHead(302, { location }).end())
        return `${site.origin}/moved.json`
      },
    ],
  ])('is refused if it %s', async (_name, make) => {
    expect((await beginDevice(make())).body.error).toBe('invalid_client')
  })

  it('is never fetched from a private address', async () => {
    const [portal, url] = [await startOAuthPortal(), publish()]
    const outbound = createOutbound({ outbound: 'public', dnsServers: [] })
    portal.serve({ ...oauth.services, outbound, config: { ...oauth.services.config, ...portal.config } })
    const asking = openid.initiateDeviceAuthorization(await discover(portal.url, url), {})
    await expect(asking).rejects.toMatchObject({ error: 'invalid_client' })
    portal.close()
    await outbound.close()
    expect(site.timesAsked(url)).toBe(0)
  })

  it('is fetched only so often for one address, and gets no row from asking', async () => {
    const [headers, first, second] = [await nearlyUseUp('client_fetch_by_address', '192.0.2.8'), publish(), publish()]
    const statusOf = async (url: string) => (await beginDevice(url, headers)).status
    expect([await statusOf(first), await statusOf(second), await statusOf(first)]).toEqual([200, 429, 200])
    expect([await hasRow(first), site.timesAsked(second)]).toEqual([false, 0])
  })

  it('can be blocked while it is cached, or before it has ever come', async () => {
    const [url, unseen] = [publish(), publish()]
    const { client, tokens, refresh } = await link(url)
    await blockAgentClient(system(), client.handle)
    await expect(contextForAgent(oauth.services, tokens.access_token, null)).rejects.toThrow('unlinked')
    await expect(refresh()).rejects.toMatchObject({ error: 'invalid_client' })

    const { id } = await blockClientDocument(system(), { client_id: unseen })
    const answer = await (await oauth.addPerson()).browser.send(
      (await beginFlow(await discover(oauth.url, unseen))).url,
    )
    expect([answer.status, await answer.text()]).toEqual([400, expect.stringContaining('does not accept')])
    expect(site.timesAsked(unseen)).toBe(0)
    await unblockAgentClient(system(), id)
    expect((await link(unseen)).client).toMatchObject({ handle: id, name: 'Sample Agent' })
  })

  it('follows its setting, as the metadata does', async () => {
    const [cached, fresh] = [publish(), publish()]
    const [{ user_code }, { browser }] = [(await beginDevice(cached)).body, await oauth.addPerson()]
    expect(await serverMetadata()).toHaveProperty('client_id_metadata_document_supported', true)
    await updateLinkingSettings(system(), { allow_metadata_documents: false })
    expect(await serverMetadata()).not.toHaveProperty('client_id_metadata_document_supported')
    for (const url of [cached, fresh]) expect((await beginDevice(url)).body.error).toBe('invalid_client')
    await browser.answerDevice(user_code)
    expect([await hasRow(cached), site.timesAsked(fresh)]).toEqual([false, 0])
  })
})

// Last, because it moves the clock.
it('bounds the clients that wait for a link, and prunes them, but none that is linked or blocked', async () => {
  const { clock, db, pool } = oauth.services
  const { client: linked } = await link((await register()).body.client_id)
  const blocked = await blockAgentClient(system(), (await register()).body.client_id)
  const waiting = () => db.agentClient.count({ where: { source: 'dynamic', blockedAt: null, links: { none: {} } } })
  await pool.query(
    `INSERT INTO agent_clients (id, handle, name, source, metadata, created_at)
     SELECT 'agc_' || n, 'agc_' || n, 'Sample', 'dynamic', '{}', now() FROM generate_series(1, $1::int) n`,
    [MAX_WAITING_CLIENTS - 1 - (await waiting())],
  )
  const burst = await Promise.all([register(), register(), register()])
  expect(burst.map(({ status }) => status).sort((a, b) => a - b)).toEqual([201, 429, 429])
  clock.advance(HOUR_MS + 1000)
  expect([(await register()).status, await waiting()]).toEqual([201, MAX_WAITING_CLIENTS])

  await tendAgentClients(system())
  expect(await waiting()).toBe(MAX_WAITING_CLIENTS)
  clock.advance(7 * DAY_MS)
  await tendAgentClients(system())
  expect(await waiting()).toBe(0)
  expect([await hasRow(linked.id), await hasRow(blocked.id)]).toEqual([true, true])
})

it.each(['utf8', 'utf16le'] as const)('takes a registration that Windows saved as %s', async (encoding) => {
  const body = Buffer.from(`\uFEFF${JSON.stringify({ ...BASE, grant_types: null })}\r\n`, encoding)
  const answer = await (await fetch(`${oauth.url}/oauth/register`, { method: 'POST', body })).json()
  expect(answer).toMatchObject({ client_name: BASE.client_name, grant_types: ['authorization_code', 'refresh_token'] })
})
