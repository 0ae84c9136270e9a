import { randomUUID } from 'node:crypto'
import { createRemoteJWKSet, exportJWK, generateKeyPair, jwtVerify, SignJWT } from 'jose'
import * as openid from 'openid-client'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { accessTokenKey, openAccessToken } from '@/lib/identity/agents/access-token'
import { endLink } from '@/lib/identity/agents/link-ending'
import { LINK_IDLE_MS } from '@/lib/identity/agents/link-opening'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { SITE } from '@/test/market'
import { beginFlow, discover, REDIRECT_URI, runFlow, useOAuth } from '@/test/oauth/server'
import { LIFE_MS } from './configuration'
import { MAX_BODY_BYTES } from './parameters'
import { pruneOauthRecords } from './records'
import { answerLinkStatus } from './resource-routes'

const oauth = useOAuth()
const SITE_URL = 'https://harbour.example'
const INVALID_GRANT = { status: 400, body: { error: 'invalid_grant' } }
const INVALID_CLIENT = { status: 401, body: { error: 'invalid_client' } }
let siteId: string
beforeAll(async () => {
  siteId = (await putSite(oauth.services.system, 'harbour', { ...SITE, public_url: SITE_URL })).id
})

type Options = Parameters<typeof oauth.addClient>[0]
type Fields = Record<string, string>

/** A code, and the form that redeems it. */
async function withCode(parameters: Fields = {}, options: Options = {}) {
  const [client, person] = await Promise.all([oauth.addClient(options), oauth.addPerson()])
  const flow = await beginFlow(client.agent, parameters)
  const back = await person.browser.authorize(flow.url)
  const grant = { grant_type: 'authorization_code', code: back.searchParams.get('code')!, code_verifier: flow.verifier }
  return { client, person, flow, back, form: { ...client.fields, ...grant, redirect_uri: REDIRECT_URI } }
}

async function withTokens(parameters: Fields = {}, options: Options = {}) {
  const { client, person, flow, back, form } = await withCode(parameters, options)
  const tokens = await flow.redeem(back)
  const refreshForm = { ...client.fields, grant_type: 'refresh_token', refresh_token: tokens.refresh_token! }
  const ending = async () => (await oauth.linkOf(person.id))!.ending
  return { client, agent: client.agent, person, tokens, form, refreshForm, ending }
}

const token = (form: Fields | string, headers?: Fields) => oauth.post('/oauth/token', form, headers)
const userinfo = (accessToken: string) => oauth.post('/oauth/userinfo', '', { authorization: `Bearer ${accessToken}` })
const claimsOf = (accessToken: string) => openAccessToken(accessTokenKey(oauth.services.config.secretKey), accessToken)

describe('a client authenticates', () => {
  test.each([
    ['client_secret_basic', openid.ClientSecretBasic],
    ['client_secret_post', openid.ClientSecretPost],
    ['none', openid.None],
  ])('by %s', async (token_endpoint_auth_method, auth) => {
    const { id, secret } = await oauth.addClient({ metadata: { token_endpoint_auth_method } })
    const agent = await discover(oauth.url, id, auth(secret))
    const tokens = await runFlow(agent, (await oauth.addPerson()).browser)
    expect(tokens).toMatchObject({ token_type: 'bearer', expires_in: 3600, scope: 'read' })
    expect(tokens.refresh_token).toMatch(/^wlr_[0-9a-f]{64}$/)
  })

  test('by private_key_jwt, each assertion once', async () => {
    const [own, stranger] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')])
    const metadata = { token_endpoint_auth_method: 'private_key_jwt', jwks: { keys: [await exportJWK(own.publicKey)] } }
    const { client, person } = await withTokens({}, { metadata, auth: openid.PrivateKeyJwt(own.privateKey) })
    const { subject: sub } = (await oauth.linkOf(person.id))!
    const exp = Math.floor(Date.now() / 1000) + 60
    async function signed(claims = {}, key = own.privateKey) {
      const usual = { iss: client.id, sub: client.id, aud: `${oauth.url}/oauth/link-status`, jti: randomUUID(), exp }
      const client_assertion = await new SignJWT({ ...usual, ...claims }).setProtectedHeader({ alg: 'ES256' }).sign(key)
      return { sub, client_assertion, client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer' }
    }
    const statusOf = async (form: Fields) => (await oauth.post('/oauth/link-status', form)).status
    const once = await signed()
    expect((await Promise.all([once, once, once].map(statusOf))).toSorted((a, b) => a - b)).toEqual([200, 401, 401])
    expect(await statusOf(await signed({}, stranger.privateKey))).toBe(401)
    expect(await statusOf(await signed({ aud: 'https://elsewhere.example' }))).toBe(401)
    expect(await statusOf(await signed({ exp: exp - 600 }))).toBe(401)
    expect(await statusOf(await signed({ exp: exp + 86_400 }))).toBe(400)
  })

  test('or is refused, and only its failures are slowed', async () => {
    const { client, form } = await withCode()
    const { secretHash } = await oauth.services.db.agentClient.findUniqueOrThrow({ where: { id: client.id } })
    for (const wrong of [{ client_secret: '' }, { client_secret: secretHash! }, { client_id: 'agc_nobody' }]) {
      expect(await token({ ...form, ...wrong })).toMatchObject(INVALID_CLIENT)
    }
    await oauth.exhaust('wrong_client_by_address', '192.0.2.8')
    const neighbour = { 'x-forwarded-for': '192.0.2.8' }
    const slowed = await token({ ...form, client_secret: 'wrong' }, neighbour)
    expect([slowed.status, slowed.headers.has('retry-after')]).toEqual([429, true])
    expect((await token(form, neighbour)).status).toBe(200)
  })

  test('by Basic with an empty secret, as some libraries send, only if it is public', async () => {
    for (const [token_endpoint_auth_method, status] of [
      ['none', 200],
      ['client_secret_basic', 401],
    ] as const) {
      const { id } = await oauth.addClient({ metadata: { token_endpoint_auth_method } })
      expect((await oauth.post('/oauth/device', {}, { authorization: `Basic ${btoa(`${id}:`)}` })).status).toBe(status)
    }
  })

  test('from a web page only if it is public', async () => {
    const origin = { origin: 'https://app.agent.example' }
    const answer = await token((await withCode({}, { metadata: { token_endpoint_auth_method: 'none' } })).form, origin)
    expect([answer.status, answer.headers.get('access-control-allow-origin')]).toEqual([200, origin.origin])
    expect((await token((await withCode()).form, origin)).status).toBe(400)
  })
})

describe('a code', () => {
  test('is refused to a wrong request, which does not use it up', async () => {
    const [{ form }, other] = await Promise.all([withCode(), oauth.addClient()])
    const wrongs = [{ code_verifier: 'v'.repeat(43) }, { code_verifier: '' }, { redirect_uri: `${REDIRECT_URI}/` }]
    for (const wrong of [...wrongs, other.fields, { code: 'made-up' }]) {
      expect(await token({ ...form, ...wrong })).toMatchObject(INVALID_GRANT)
    }
    expect((await token({ ...form, resource: 'https://elsewhere.example' })).body.error).toBe('invalid_target')
    for (const grant_type of ['client_credentials', 'password']) {
      expect((await token({ ...form, grant_type })).body.error).toBe('unsupported_grant_type')
    }
    const answer = await token(form)
    expect([answer.status, answer.headers.get('cache-control')]).toEqual([200, 'no-store'])
  })

  test('expires, and the refusal says so', async () => {
    const { form } = await withCode()
    oauth.wait(LIFE_MS.code)
    expect((await token(form)).body).toEqual({
      error: 'invalid_grant',
      error_description: 'The grant is refused: authorization code is expired.',
    })
  })

  test("is taken in an older partner's JSON, and a bad body gets a clear error", async () => {
    const { form } = await withCode()
    const json = { 'content-type': 'application/json' }
    for (const [body, status, words] of [
      [JSON.stringify(form).slice(0, -1), 400, 'not a valid JSON object'],
      [JSON.stringify({ ...form, code: { a: 1 } }), 400, 'code must be text'],
      [JSON.stringify({ ...form, code: [form.code, 'b'] }), 400, 'twice'],
      [JSON.stringify({ ...form, client_id: '\0' }), 400, 'NUL'],
      ['a'.repeat(MAX_BODY_BYTES + 1), 413, `over ${MAX_BODY_BYTES} bytes`],
    ] as const) {
      const refusal = { error: 'invalid_request', error_description: expect.stringContaining(words) }
      expect(await token(body, json)).toMatchObject({ status, body: refusal })
    }
    expect((await token(`\uFEFF${JSON.stringify({ ...form, scope: null }, null, 2)}\r\n`, json)).status).toBe(200)
  })
})

describe('a second use', () => {
  test('of a code ends the link', async () => {
    const { form, tokens, ending } = await withTokens()
    expect(await token(form)).toMatchObject(INVALID_GRANT)
    expect([await ending(), (await userinfo(tokens.access_token)).status]).toEqual(['token_reuse', 401])
  })

  test('of a refresh token ends the link, and the token that replaced it', async () => {
    const { refreshForm, ending } = await withTokens()
    const { refresh_token } = (await token(refreshForm)).body
    expect([refresh_token === refreshForm.refresh_token, await ending()]).toEqual([false, null])
    expect(await token(refreshForm)).toMatchObject(INVALID_GRANT)
    expect(await ending()).toBe('token_reuse')
    expect(await token({ ...refreshForm, refresh_token })).toMatchObject(INVALID_GRANT)
  })

  test('at the same moment lets one through at most', async () => {
    const [coded, linked] = await Promise.all([withCode(), withTokens()])
    for (const [form, person] of [
      [coded.form, coded.person],
      [linked.refreshForm, linked.person],
    ] as const) {
      const answers = await Promise.all([form, form, form, form].map((same) => token(same)))
      expect(answers.filter(({ body }) => body.error === 'invalid_grant').length).toBeGreaterThanOrEqual(3)
      expect((await oauth.linkOf(person.id))!.ending).toBe('token_reuse')
    }
  })
})

describe('a link', () => {
  test.each(['access_token', 'refresh_token'] as const)('ends when its client revokes the %s', async (kind) => {
    const { agent, tokens, ending } = await withTokens()
    await openid.tokenRevocation((await oauth.addClient()).agent, tokens[kind]!)
    await openid.tokenRevocation(agent, 'wlt_unknown')
    expect(await ending()).toBeNull()
    oauth.wait(LIFE_MS.accessToken)
    await openid.tokenRevocation(agent, tokens[kind]!)
    expect(await ending()).toBe('client')
  })

  test('that has ended fails every call at once, and linking again revives no old token', async () => {
    const { agent, person, tokens, refreshForm } = await withTokens()
    await endLink(oauth.services.system, (await oauth.linkOf(person.id))!.id, 'publisher')
    await runFlow(agent, person.browser)
    expect((await token(refreshForm)).body.error_description).toContain('this agent has been unlinked')
    expect((await userinfo(tokens.access_token)).headers.get('www-authenticate')).toContain('error="invalid_token"')
    for (const old of [tokens.access_token, tokens.refresh_token!]) {
      expect(await openid.tokenIntrospection(agent, old)).toEqual({ active: false })
    }
  })

  test('lasts as long as it is refreshed', async () => {
    const { refreshForm } = await withTokens()
    for (const status of [200, 200, 400]) {
      oauth.wait(status === 200 ? LINK_IDLE_MS - DAY_MS : LINK_IDLE_MS)
      const answer = await token(refreshForm)
      expect(answer.status).toBe(status)
      refreshForm.refresh_token = answer.body.refresh_token
    }
  })

  test('loses nothing by a refresh that is refused', async () => {
    const { refreshForm, person } = await withTokens({ scope: 'read email' })
    expect(await token({ ...refreshForm, ...(await oauth.addClient()).fields })).toMatchObject(INVALID_GRANT)
    expect((await token({ ...refreshForm, scope: 'manage' })).body.error).toBe('invalid_scope')
    await oauth.exhaust('refresh_by_link', (await oauth.linkOf(person.id))!.id)
    expect(await token(refreshForm)).toMatchObject({ status: 429, body: { error: 'temporarily_unavailable' } })
    oauth.wait(HOUR_MS)
    expect(claimsOf((await token({ ...refreshForm, scope: 'email' })).body.access_token)?.scopes).toEqual(['email'])
  })

  test('outlasts an outage in the middle of a refresh, which the client is told to try again', async () => {
    const { refreshForm, ending } = await withTokens()
    // The last write of a refresh is the one that renews the link.
    const renewing = vi.spyOn(oauth.services.db.agentLink, 'updateMany')
    renewing.mockRejectedValueOnce(new Error('Connection terminated unexpectedly'))
    const { status, body, headers } = await token(refreshForm)
    expect([(await token(refreshForm)).status, await ending()]).toEqual([200, null])
    expect([status, body.error, headers.has('retry-after')]).toEqual([503, 'temporarily_unavailable', true])
  })

  test('tells its status to its own client, if that can prove who it is', async () => {
    const [{ client, tokens }, other] = await Promise.all([withTokens(), oauth.addClient()])
    const open = await oauth.addClient({ metadata: { token_endpoint_auth_method: 'none' } })
    const { sub } = (await userinfo(tokens.access_token)).body
    const ask = (fields: Fields) => oauth.post('/oauth/link-status', { sub, ...fields })
    expect((await ask(client.fields)).body).toMatchObject({ sub, status: 'active', scopes: ['read'] })
    expect(await ask({ ...client.fields, client_secret: 'wrong' })).toMatchObject(INVALID_CLIENT)
    expect(await ask({ ...client.fields, sub: '' })).toMatchObject({ status: 400, body: { error: 'invalid_request' } })
    expect(await ask(other.fields)).toMatchObject({ status: 404, body: { error: 'not_found' } })
    expect((await ask(open.fields)).body.error).toBe('unauthorized_client')
    await oauth.post('/oauth/revoke', { ...client.fields, token: tokens.refresh_token! })
    expect((await ask(client.fields)).body.status).toBe('not_linked')
  })
})

describe('an access token', () => {
  test('is introspected by its own client alone, until it expires', async () => {
    const { agent, client, person, tokens } = await withTokens({ resource: SITE_URL })
    const { subject: sub } = (await oauth.linkOf(person.id))!
    const exp = claimsOf(tokens.access_token)!.expiresAtMs / 1000
    const facts = { active: true, client_id: client.id, sub, scope: 'read', aud: SITE_URL, iss: oauth.url, exp }
    expect(await openid.tokenIntrospection(agent, tokens.access_token)).toEqual({ ...facts, token_type: 'Bearer' })
    expect((await openid.tokenIntrospection((await oauth.addClient()).agent, tokens.access_token)).active).toBe(false)
    oauth.wait(LIFE_MS.accessToken)
    expect((await openid.tokenIntrospection(agent, tokens.access_token)).active).toBe(false)
    expect((await userinfo(tokens.access_token)).status).toBe(401)
  })

  test('tells of its user what its scopes allow, under a pseudonym that no other client gets', async () => {
    const { agent, person, tokens } = await withTokens({ scope: 'read profile' })
    const { sub, ...rest } = await openid.fetchUserInfo(agent, tokens.access_token, openid.skipSubjectCheck)
    expect(rest).toEqual({ name: person.name })
    const other = await oauth.addClient()
    const { access_token, id_token } = await runFlow(other.agent, person.browser, { scope: 'openid email' })
    const { payload } = await jwtVerify(id_token!, createRemoteJWKSet(new URL('/oauth/jwks', oauth.url)))
    const told = { sub: payload.sub, email: person.email, email_verified: true }
    expect((await userinfo(access_token)).body).toEqual(told)
    expect(payload).toMatchObject({ ...told, aud: other.id, iss: oauth.url })
    expect(payload).not.toHaveProperty('name')
    expect(payload.sub).not.toBe(sub)
  })

  test('is narrowed to a site by its resource, and never widened again', async () => {
    const narrow = await withTokens({ resource: 'https://HARBOUR.example:443/' })
    expect(claimsOf(narrow.tokens.access_token)?.siteId).toBe(siteId)
    expect((await token({ ...narrow.refreshForm, resource: oauth.url })).body.error).toBe('invalid_target')
    expect(claimsOf((await token(narrow.refreshForm)).body.access_token)?.siteId).toBe(siteId)

    const whole = await withTokens({ resource: `${oauth.url}/` })
    expect(claimsOf(whole.tokens.access_token)?.siteId).toBeNull()
    expect((await token({ ...whole.refreshForm, resource: `${SITE_URL}/blog` })).body.error).toBe('invalid_target')
    const { access_token } = (await token({ ...whole.refreshForm, resource: SITE_URL })).body
    expect(claimsOf(access_token)).toMatchObject({ siteId, scopes: ['read'] })
  })
})

test("a site's metadata names it as the resource, and the portal as its server", async () => {
  const metadata = await (await fetch(`${oauth.url}/oauth/resources/harbour`)).json()
  expect(metadata).toMatchObject({ resource: SITE_URL, authorization_servers: [oauth.url], scopes_supported: ['read'] })
  expect((await fetch(`${oauth.url}/oauth/resources/nowhere`)).status).toBe(404)
})

test('no code, token or private key is stored in the clear', async () => {
  const { form, tokens, client } = await withTokens()
  const device = await openid.initiateDeviceAuthorization(client.agent, {})
  const { rows } = await oauth.services.pool.query(`SELECT schema_to_xml('public', true, false, '')::text AS dump`)
  const secrets = [form.code, tokens.access_token, tokens.refresh_token, client.secret, device.device_code]
  for (const secret of [...secrets, device.user_code.replace('-', ''), '"qi"'])
    expect(rows[0].dump).not.toContain(secret)
})

test('pruning keeps only what still works, or still shows a reuse', async () => {
  const { db, system } = oauth.services
  const [kept, ended] = await Promise.all([withTokens(), withTokens()])
  await token(kept.refreshForm)
  await openid.tokenRevocation(ended.agent, ended.tokens.access_token)
  oauth.wait(2 * HOUR_MS)
  await pruneOauthRecords(system)
  const kindsOf = async (userId: string) =>
    (await db.oauthRecord.findMany({ where: { link: { userId } } })).map(({ kind }) => kind)
  expect([await kindsOf(kept.person.id), await kindsOf(ended.person.id)]).toEqual([
    ['RefreshToken', 'RefreshToken'],
    [],
  ])
})

test('a public client that runs in a page can read the status of its link', async () => {
  const headers = { authorization: `Bearer ${(await withTokens()).tokens.access_token}` }
  const answer = await answerLinkStatus(oauth.services, new Request(`${oauth.url}/agent/link`, { headers }))
  expect([(await answer.json()).status, answer.headers.get('access-control-allow-origin')]).toEqual(['active', '*'])
})
