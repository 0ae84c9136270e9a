import { generateKeyPairSync } from 'node:crypto'
import * as openid from 'openid-client'
import { expect, it } from 'vitest'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { blockAgentClient, unblockAgentClient } from '@/lib/identity/agents/clients/blocking'
import * as changes from '@/lib/identity/agents/clients/changes'
import { getAgentClient, listAgentClients } from '@/lib/identity/agents/clients/clients'
import { CHAINING_GRANT } from '@/lib/identity/agents/clients/metadata'
import { tendAgentClients } from '@/lib/identity/agents/clients/upkeep'
import { AGENT_SCOPES } from '@/lib/identity/agents/scopes'
import { newKey } from '@/test/chaining-provider'
import { beginFlow, DEVICE_GRANT, discover, REDIRECT_URI, runFlow, useOAuth } from '@/test/oauth/server'

const oauth = useOAuth()
const system = () => oauth.services.system
const key = await newKey()
const weakKey = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' })
const BY_KEY = { token_endpoint_auth_method: 'private_key_jwt' }
const PUBLIC = { token_endpoint_auth_method: 'none' }

const create = (fields: object = {}) =>
  changes.createAgentClient(system(), { name: 'Sample Partner', redirect_uris: [REDIRECT_URI], ...fields })
const isLinked = (token: string) => contextForAgent(oauth.services, token, null).then(Boolean, () => false)

async function linked(scope = 'read') {
  const [client, { browser }] = [await create(), await oauth.addPerson()]
  const agent = await discover(oauth.url, client.id, openid.ClientSecretBasic(client.client_secret!))
  return { ...client, agent, browser, tokens: await runFlow(agent, browser, { scope }) }
}

it.each<[string, object, (secret: string) => openid.ClientAuth, string?]>([
  ['a secret in the body', { token_endpoint_auth_method: 'client_secret_post' }, openid.ClientSecretPost],
  ['a key', { ...BY_KEY, jwks: { keys: [key.jwk] } }, () => openid.PrivateKeyJwt(key.privateKey)],
  ['any port on loopback', { ...PUBLIC, redirect_uris: ['http://[::1]/back'] }, openid.None, 'http://[::1]:4711/back'],
  [
    "an app's scheme",
    { ...PUBLIC, redirect_uris: [REDIRECT_URI, 'example.app:/back'] },
    openid.None,
    'example.app:/back',
  ],
])('links a client with %s', async (_name, fields, auth, redirect_uri = REDIRECT_URI) => {
  const [{ id, client_secret }, { browser }] = [await create(fields), await oauth.addPerson()]
  const tokens = await runFlow(await discover(oauth.url, id, auth(client_secret!)), browser, { redirect_uri })
  expect(await isLinked(tokens.access_token)).toBe(true)
})

it('needs no redirect URI for the device flow alone', async () => {
  const { client_id } = await create({ ...PUBLIC, redirect_uris: [], grant_types: [DEVICE_GRANT] })
  const agent = await discover(oauth.url, client_id)
  expect(await openid.initiateDeviceAuthorization(agent, {})).toHaveProperty('user_code')
})

it.each<[string, object]>([
  ...[
    'http://agent.example/back',
    'http://127.0.0.1.agent.example/back',
    'https://agent.example/back#part',
    'https://*.agent.example/back',
    'https://user@agent.example/back',
    'https://agent.example/a b',
    'https:/agent.example/back',
    'javascript://x/%0Aalert(1)',
    'localhost:8080/back',
    '/back',
  ].map((uri): [string, object] => ['redirect_uris.0', { redirect_uris: [uri] }]),
  ['redirect_uris', { redirect_uris: [] }],
  ['redirect_uris', { redirect_uris: ['https://localhost/back', 'http://localhost/back'] }],
  ['name', { name: 'Sample \u202etnegA' }],
  ['grant_types', { grant_types: ['refresh_token'] }],
  ['grant_types.0', { grant_types: ['implicit'] }],
  ['grant_types', { ...PUBLIC, grant_types: [CHAINING_GRANT] }],
  ['pkce_exempt', { ...PUBLIC, pkce_exempt: true }],
  ['scopes', { scopes: [] }],
  ['scopes.0', { scopes: ['admin'] }],
  ['jwks', { jwks: { keys: [key.jwk] } }],
  ['jwks_uri', BY_KEY],
  ['jwks_uri', { ...BY_KEY, jwks: { keys: [key.jwk] }, jwks_uri: 'https://agent.example/keys' }],
  ['jwks.keys', { ...BY_KEY, jwks: { keys: [] } }],
  ...[{ ...key.jwk, d: 'AQAB' }, { ...key.jwk, y: key.jwk.x }, { kty: 'oct', k: 'AQAB' }, weakKey].map(
    (jwk): [string, object] => ['jwks.keys.0', { ...BY_KEY, jwks: { keys: [jwk] } }],
  ),
])('names %s when it refuses %j', async (field, fields) => {
  await expect(create(fields)).rejects.toMatchObject({ fields: { [field]: expect.any(String) } })
})

it('stores no secret, and takes only the new one once it is replaced', async () => {
  const { id, client_secret, tokens } = await linked()
  const next = (await changes.replaceClientSecret(system(), id)).client_secret!
  expect(next).toMatch(/^wlc_[0-9a-f]{64}$/)
  const { rows } = await oauth.services.pool.query(`SELECT schema_to_xml('public', true, false, '')::text AS dump`)
  for (const secret of [client_secret, next]) expect(rows[0].dump).not.toContain(secret)

  const { secretHash } = await oauth.services.db.agentClient.findUniqueOrThrow({ where: { id } })
  const form = { grant_type: 'refresh_token', refresh_token: tokens.refresh_token!, client_id: id }
  const statusWith = async (secret: string) =>
    (await oauth.post('/oauth/token', { ...form, client_secret: secret })).status
  expect([await statusWith(client_secret!), await statusWith(secretHash!), await statusWith(next)]).toEqual([
    401, 401, 200,
  ])
})

it('gives and takes a secret and keys as the method changes, and keeps the rest', async () => {
  const { id } = await create({ scopes: ['read'], require_login_hint_match: true })
  const edit = (fields: object) => changes.updateAgentClient(system(), id, fields)
  expect(await edit({ name: 'Renamed' })).toMatchObject({ client_secret: null, secret_prefix: expect.any(String) })
  expect(await edit({ ...BY_KEY, jwks: { keys: [key.jwk] } })).toMatchObject({ secret_prefix: null })
  await expect(changes.replaceClientSecret(system(), id)).rejects.toMatchObject({ code: 'conflict' })
  expect(await edit({ jwks_uri: 'https://agent.example/keys' })).toMatchObject({ jwks: null })
  expect(await edit({ token_endpoint_auth_method: 'client_secret_post' })).toMatchObject({
    name: 'Renamed',
    scopes: ['read'],
    require_login_hint_match: true,
    jwks_uri: null,
    client_secret: expect.stringMatching(/^wlc_/),
  })
})

it('holds an edit from the next request, and ends links for a removed scope only when told to', async () => {
  const { id, agent, browser, tokens } = await linked('read manage')
  const narrow = await runFlow(agent, (await oauth.addPerson()).browser, { scope: 'read' })
  const edit = (fields: object) => changes.updateAgentClient(system(), id, fields)
  await expect(edit({ scopes: ['read'] })).rejects.toMatchObject({
    fields: { end_links: expect.stringContaining('One') },
  })
  expect(await isLinked(tokens.access_token)).toBe(true)
  await edit({ scopes: ['read'], end_links: true })
  expect([await isLinked(tokens.access_token), await isLinked(narrow.access_token)]).toEqual([false, true])
  const back = await browser.authorize((await beginFlow(agent, { scope: 'manage' })).url)
  expect(back.searchParams.get('error')).toBe('invalid_scope')
  await edit({ redirect_uris: ['https://agent.example/elsewhere'] })
  expect((await browser.send((await beginFlow(agent)).url)).status).toBe(400)
})

it('ends every link of a blocked client, more than one turn of them, and lets it be linked anew', async () => {
  const [{ id, agent, browser, tokens }, bystander] = [await linked(), await linked()]
  await oauth.services.pool.query(
    `WITH made AS (INSERT INTO customers (id, name, email, created_at)
       SELECT 'cus_many' || n, 'Sample', 'many@people.example', now() FROM generate_series(1, 200) n RETURNING id)
     INSERT INTO agent_links (id, client_id, user_id, customer_id, subject, scopes, method, created_at, expires_at, revision)
     SELECT 'agl_' || made.id, client_id, user_id, made.id, subject, scopes, method, created_at, expires_at, revision
     FROM made, agent_links WHERE client_id = $1`,
    [id],
  )
  expect((await getAgentClient(system(), id)).active_links).toBe(201)
  expect(await blockAgentClient(system(), id)).toMatchObject({ status: 'blocked', active_links: 0 })
  expect([await isLinked(tokens.access_token), await isLinked(bystander.tokens.access_token)]).toEqual([false, true])
  expect((await browser.send((await beginFlow(agent)).url)).status).toBe(400)
  await expect(changes.deleteAgentClient(system(), id)).rejects.toMatchObject({ code: 'conflict' })

  await unblockAgentClient(system(), id)
  await expect(openid.refreshTokenGrant(agent, tokens.refresh_token!)).rejects.toMatchObject({ error: 'invalid_grant' })
  expect(await isLinked((await runFlow(agent, browser)).access_token)).toBe(true)
})

it('has the worker finish a block or an edit that a stopped process left', async () => {
  const [blocked, narrowed, untouched] = [await linked(), await linked(), await linked()]
  const { agentClient } = oauth.services.db
  await agentClient.update({ where: { id: blocked.id }, data: { blockedAt: new Date() } })
  await agentClient.update({ where: { id: narrowed.id }, data: { metadata: { scope: 'email' } } })
  await changes.updateAgentClient(system(), untouched.id, { scopes: AGENT_SCOPES })
  expect(await isLinked(blocked.tokens.access_token)).toBe(false)
  await tendAgentClients(system())
  expect((await getAgentClient(system(), blocked.id)).active_links).toBe(0)
  const states = await Promise.all([blocked, narrowed, untouched].map(({ tokens }) => isLinked(tokens.access_token)))
  expect(states).toEqual([false, false, true])
})

it('lets a viewer read clients, but change none', async () => {
  const { id } = await create()
  const viewer = {
    ...system(),
    caller: { kind: 'token', id: 't', name: 't', staffRole: 'viewer', address: null } as const,
  }
  expect((await getAgentClient(viewer, id)).id).toBe(id)
  const calls = [changes.replaceClientSecret, changes.deleteAgentClient, blockAgentClient, unblockAgentClient]
  for (const call of calls) await expect(call(viewer, id)).rejects.toMatchObject({ code: 'forbidden' })
})

it('lists by search and status, a page at a time, and deletes one that never linked', async () => {
  const [first, second] = [await create({ name: '100% one' }), await create({ name: '100% two' })]
  await blockAgentClient(system(), first.id)
  const list = (query: object) => listAgentClients(system(), { search: '0% ', ...query })
  const page = await list({ limit: 1 })
  const rest = await list({ limit: 1, cursor: page.next_cursor })
  expect(new Set([...page.data, ...rest.data].map(({ id }) => id))).toEqual(new Set([first.id, second.id]))
  expect([page.total, rest.next_cursor]).toEqual([2, null])
  expect((await list({ status: 'blocked' })).data).toMatchObject([{ id: first.id }])
  await changes.deleteAgentClient(system(), second.id)
  expect((await list({ status: 'active' })).total).toBe(0)
})
