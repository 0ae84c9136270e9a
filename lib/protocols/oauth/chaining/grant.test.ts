import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { SignJWT, UnsecuredJWT } from 'jose'
import * as openid from 'openid-client'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { proveAddress } from '@/lib/identity/address-proof'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { chainIdentity } from '@/lib/identity/agents/chaining/chain'
import { checkIdentityProvider } from '@/lib/identity/agents/chaining/provider-keys'
import * as providers from '@/lib/identity/agents/chaining/providers'
import { tendChaining } from '@/lib/identity/agents/chaining/upkeep'
import { createAgentClient } from '@/lib/identity/agents/clients/changes'
import { CHAINING_GRANT } from '@/lib/identity/agents/clients/metadata'
import { endLink, endLinks } from '@/lib/identity/agents/link-ending'
import { updateLinkingSettings } from '@/lib/identity/agents/settings'
import { changeIdentity } from '@/lib/identity/identity-change'
import { changeGate } from '@/lib/licensing/gate-change'
import { putSite } from '@/lib/licensing/sites'
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { createOutbound } from '@/lib/platform/outbound'
import { linkAgent } from '@/test/agents'
import { newKey, startChainingProviders } from '@/test/chaining-provider'
import { SITE } from '@/test/market'
import { newBrowser } from '@/test/oauth/browser'
import { beginFlow, discover, REDIRECT_URI, runFlow, signInUser, useOAuth } from '@/test/oauth/server'

const logged: unknown[] = []
const note = (...parts: unknown[]) => void logged.push(parts)
const oauth = useOAuth({ log: { error: note, warn: note, info: note, debug: note } as never })
let world: Awaited<ReturnType<typeof startChainingProviders>>
let main: Awaited<ReturnType<typeof listProvider>>
let client: Awaited<ReturnType<typeof addClient>>

const system = () => oauth.services.system
const seconds = () => Math.floor(oauth.services.now() / SECOND_MS)
const newcomer = (sub = randomUUID()) => ({ sub, email: `${sub}@people.example` })
const userOf = ({ email }: { email: string }) => oauth.services.db.user.findUniqueOrThrow({ where: { email } })
const agentOf = (token: string) => contextForAgent(oauth.services, token, null)
const refused = (words: string, error = 'invalid_grant') => ({
  error,
  error_description: expect.stringContaining(words),
})

async function listProvider(fields: object = {}) {
  const issuer = await world.addIssuer()
  const listing = { name: 'Sample Login', issuer: issuer.issuer, scopes: ['read', 'manage', 'email'], ...fields }
  const { id } = await providers.addIdentityProvider(system(), listing)
  const assert = (claims: object = {}, header: object = {}, key = issuer.key, now = seconds()) =>
    issuer.sign({ aud: oauth.url, iat: now, exp: now + 60, ...newcomer(), ...claims }, header, key)
  return { ...issuer, id, assert }
}

async function addClient(grants = [CHAINING_GRANT]) {
  const { client_id, client_secret } = await createAgentClient(system(), {
    name: 'Sample Platform',
    redirect_uris: [REDIRECT_URI],
    grant_types: ['authorization_code', 'refresh_token', ...grants],
    scopes: ['read', 'manage', 'subscribe', 'offline_access'],
  })
  return { client_id, client_secret: client_secret! }
}

const agent = () => discover(oauth.url, client.client_id, openid.ClientSecretBasic(client.client_secret))

async function exchange(assertion: string | Promise<string>, fields: object = {}) {
  const form = { grant_type: CHAINING_GRANT, assertion: await assertion, ...client, ...fields }
  return (await oauth.post('/oauth/token', form)).body
}

/** As single sign-on would have left them. */
async function addKnownPerson(options?: { customerIds: string[] }) {
  const person = await oauth.addPerson(options)
  const data = { issuer: main.issuer, subject: person.id, userId: person.id, createdAt: new Date() }
  await oauth.services.db.oidcAccount.create({ data })
  return { ...person, claims: { sub: person.id } }
}

beforeAll(async () => {
  world = await startChainingProviders()
  client = await addClient()
})
afterAll(() => world.close())

it('advertises the grant only while a provider is listed', async () => {
  const grants = async () => (await agent()).serverMetadata().grant_types_supported
  expect(await grants()).not.toContain(CHAINING_GRANT)
  main = await listProvider()
  expect(await grants()).toContain(CHAINING_GRANT)
})

describe('an assertion', () => {
  it('makes a newcomer a reader with a link, gives no refresh token, and is kept nowhere', async () => {
    const person = { ...newcomer(), name: 'Sample Newcomer' }
    const assertion = await main.assert(person)
    const scope = 'read manage subscribe email offline_access unknown'
    const tokens = await openid.genericGrantRequest(await agent(), CHAINING_GRANT, { assertion, scope })
    expect(tokens).toMatchObject({ scope: 'read manage', expires_in: 3600 })
    expect(tokens.refresh_token).toBeUndefined()
    const { link, caller } = await agentOf(tokens.access_token)
    expect([link.method, caller.name, caller.email]).toEqual(['chained', person.name, person.email])
    const { db, pool } = oauth.services
    expect(await db.customer.findUnique({ where: { id: link.customerId } })).toMatchObject({ kind: 'reader' })

    const again = await exchange(main.assert({ sub: person.sub, email: 'moved@people.example' }))
    expect(await agentOf(again.access_token)).toMatchObject({ link: { id: link.id }, claims: { scopes: ['read'] } })
    await exchange(assertion)
    const { rows } = await pool.query(`SELECT schema_to_xml('public', true, false, '')::text AS dump`)
    for (const part of assertion.split('.').slice(1)) expect(rows[0].dump + JSON.stringify(logged)).not.toContain(part)
  })

  it.each<[string, () => Promise<string> | string, string]>([
    ['an unlisted issuer', async () => (await world.addIssuer()).sign(newcomer()), 'publisher lists'],
    ['the issuer with a final slash', () => main.assert({ iss: `${main.issuer}/` }), 'publisher lists'],
    ['ourselves as the issuer', () => main.assert({ iss: oauth.url }), 'publisher lists'],
    ['another audience', () => main.assert({ aud: `${oauth.url}/oauth/token` }), 'aud'],
    ['a list of audiences', () => main.assert({ aud: [oauth.url] }), 'aud'],
    ['no audience', () => main.assert({ aud: undefined }), 'aud'],
    ["another's key", async () => main.assert({}, {}, await newKey(main.key.kid)), 'not signed with'],
    ['no signature', () => new UnsecuredJWT({ iss: main.issuer }).encode(), 'must be signed'],
    [
      'a shared secret',
      () => new SignJWT({ iss: main.issuer }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(main.key.jwk.x!)),
      'must be signed',
    ],
    ['an exp that has passed', () => main.assert({ iat: seconds() - 60, exp: seconds() - 6 }), 'expired'],
    ['no exp', () => main.assert({ exp: undefined }), 'needs an exp'],
    ['a life of 61 seconds', (now = seconds()) => main.assert({ iat: now - 30, exp: now + 31 }), '60 seconds'],
    ['a long life and no iat', () => main.assert({ iat: undefined, exp: seconds() + 600 }), '60 seconds'],
    ['an iat to come', () => main.assert({ iat: seconds() + 600, exp: seconds() + 630 }), 'future'],
    ['an nbf to come', () => main.assert({ nbf: seconds() + 50 }), 'nbf'],
    ['no jti', () => main.assert({ jti: undefined }), 'jti'],
    ['no sub', () => main.assert({ sub: undefined }), 'sub'],
    ['a NUL in its sub', () => main.assert({ sub: 'a\0b' }), 'sub'],
    ['a required claim missing', () => main.assert({ email: undefined }), 'required claim: email'],
    ['an email that is none', () => main.assert({ email: 'nobody' }), 'no email claim'],
    ["an access token's type", () => main.assert({}, { typ: 'at+jwt' }), 'typ'],
    ['another client named', () => main.assert({ client_id: 'other' }, { typ: 'oauth-id-jag+jwt' }), 'another client'],
    ['a key that it is bound to', () => main.assert({ cnf: { jkt: 'a' } }), 'cnf'],
    ['no JWT in it', () => 'a.b.c', 'not a signed JWT'],
    ['too many characters', () => main.assert({ filler: 'x'.repeat(13_000) }), 'at most 16384'],
  ])('is refused with %s', async (_name, make, words) => {
    const users = await oauth.services.db.user.count()
    expect(await exchange(make())).toEqual(refused(words))
    expect(await oauth.services.db.user.count()).toBe(users)
  })

  it('works once, also when it reaches two nodes at the same moment', async () => {
    const request = { clientId: client.client_id, assertion: await main.assert(), scopes: [] }
    const otherNode = { ...system(), outbound: createOutbound(oauth.services.config) }
    const results = await Promise.allSettled(
      [system(), otherNode, system(), otherNode].map((node) => chainIdentity(node, request)),
    )
    await otherNode.outbound.close()
    expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(1)
    await tendChaining(system())
    expect(await exchange(request.assertion)).toEqual(refused('has been used'))
  })

  it('makes one account and one link when a newcomer comes twice at once', async () => {
    const person = newcomer()
    const answers = await Promise.all([exchange(main.assert(person)), exchange(main.assert(person))])
    const [one, other] = await Promise.all(answers.map(({ access_token }) => agentOf(access_token)))
    expect(one!.link.id).toBe(other!.link.id)
  })

  it('needs a client that may chain, a scope that may be granted and a resource of ours', async () => {
    expect(await exchange(main.assert(), await addClient([]))).toMatchObject({ error: 'unauthorized_client' })
    expect(await exchange(main.assert(), { client_secret: 'wrong' })).toMatchObject({ error: 'invalid_client' })
    expect(await exchange(main.assert(), { scope: 'subscribe email' })).toEqual(refused('read manage', 'invalid_scope'))
    expect(await exchange(main.assert(), { resource: world.origin })).toMatchObject({ error: 'invalid_target' })
    expect(await exchange('')).toMatchObject({ error: 'invalid_request' })
  })

  it('gives a token for one site, to a client that no consent page can promise to keep to one', async () => {
    const resource = 'https://harbour.example'
    const site = await putSite(system(), 'harbour', { ...SITE, public_url: resource })
    const { access_token } = await exchange(main.assert(), { resource: `${resource}/` })
    expect((await agentOf(access_token)).claims.siteId).toBe(site.id)

    const [{ browser }, plain] = await Promise.all([oauth.addPerson(), oauth.addClient()])
    for (const [asker, sites] of [
      [plain.agent, [site.name]],
      [await agent(), []],
    ] as const) {
      const page = await browser.step((await beginFlow(asker, { resource })).url)
      expect((await browser.view(page)).sites).toEqual(sites)
    }
  })

  it("brings no newcomer past its client's limit, and still serves those who are known", async () => {
    const [busy, { claims }, person] = [await addClient(), await addKnownPerson(), newcomer()]
    await oauth.exhaust('chained_sign_up_by_client', busy.client_id)
    expect(await exchange(main.assert(person), busy)).toMatchObject({ error: 'temporarily_unavailable' })
    expect(await oauth.services.db.user.count({ where: { email: person.email } })).toBe(0)
    expect(await exchange(main.assert(claims), busy)).toHaveProperty('access_token')
  })
})

describe('what needs a person', () => {
  it('is an address that has an account, even if the provider is trusted to verify it', async () => {
    const [{ email }, trusted] = [await oauth.addPerson(), await listProvider({ trust_verified_email: true })]
    const claims = { email: email.toUpperCase(), email_verified: true }
    expect(await exchange(trusted.assert(claims))).toEqual(refused('already has an account'))
    const person = { ...newcomer(), email_verified: true }
    await exchange(trusted.assert(person))
    expect((await userOf(person)).emailVerifiedAt).not.toBeNull()
    expect(await exchange(main.assert(person))).toEqual(refused('already has an account'))
  })

  it('is a member of the staff, two-step sign-in, a choice of customers, or none', async () => {
    const staff = await addKnownPerson()
    await oauth.services.db.user.update({ where: { id: staff.id }, data: { staffRole: 'owner' } })
    expect(await exchange(main.assert(staff.claims))).toEqual(refused('staff'))
    await oauth.services.db.user.update({
      where: { id: staff.id },
      data: { staffRole: null, twoStepSince: new Date() },
    })
    expect(await exchange(main.assert(staff.claims))).toEqual(refused('two-step'))
    expect(await exchange(main.assert((await addKnownPerson({ customerIds: [] })).claims))).toEqual(
      refused('signing up'),
    )

    const customerIds = [await oauth.addCustomer('lab'), await oauth.addCustomer('lab')]
    const { claims, browser } = await addKnownPerson({ customerIds })
    expect(await exchange(main.assert(claims))).toEqual(refused('must choose one. Send the user through'))
    await runFlow(await agent(), browser, { scope: 'read' }, { customer_id: customerIds[1] })
    const { access_token, scope } = await exchange(main.assert(claims), { scope: 'read manage' })
    expect(scope).toBe('read')
    expect((await agentOf(access_token)).link).toMatchObject({ customerId: customerIds[1], scopes: ['read'] })
  })

  it('is the cap on links', async () => {
    const { id: userId, customerId, claims } = await addKnownPerson()
    await linkAgent(oauth.services, { userId, customerId })
    await updateLinkingSettings(system(), { max_links_per_user: 1 })
    expect(await exchange(main.assert(claims))).toEqual(refused('Unlink one first'))
    await updateLinkingSettings(system(), { max_links_per_user: 20 })
  })

  it.each(['user', 'publisher'] as const)('is coming back after the %s has unlinked it', async (ending) => {
    const person = newcomer()
    const chain = async () => (await agentOf((await exchange(main.assert(person))).access_token)).link.id
    await endLink(system(), await chain(), 'client')
    await endLink(system(), await chain(), ending)
    expect(await exchange(main.assert(person))).toEqual(refused(`The ${ending} has unlinked`))

    const browser = newBrowser(oauth.url, await signInUser(oauth.services, (await userOf(person)).id))
    await runFlow(await agent(), browser, { scope: 'read' })
    await endLink(system(), await chain(), 'client')
    await endLink(system(), await chain(), ending)
    expect(await exchange(main.assert(person))).toEqual(refused('needs a new consent'))
  })

  it('is coming back after an unlinking that got in while the request waited its turn', async () => {
    const person = newcomer()
    const { link } = await agentOf((await exchange(main.assert(person))).access_token)
    const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
    const { answer } = await changeGate(system(), async (step) => {
      const answer = exchange(main.assert(person), { scope: 'manage' })
      while ((await oauth.services.pool.query(waiting)).rowCount === 0) await sleep(10)
      await endLinks(step, { id: link.id }, 'user')
      return { answer }
    })
    expect(await answer).toEqual(refused('The user has unlinked'))
    expect(await oauth.linkOf(link.userId)).toMatchObject({ id: link.id, scopes: ['read'] })
  })

  it('is an account whose address its real owner has proved', async () => {
    const person = { ...newcomer(), email_verified: true }
    const { access_token } = await exchange(main.assert(person))
    const user = await userOf(person)
    expect(user).toMatchObject({ emailVerifiedAt: null, passwordHash: null, staffRole: null })
    await changeIdentity(system(), (change) => proveAddress(change, user))
    await expect(agentOf(access_token)).rejects.toThrow('unlinked')
    expect(await exchange(main.assert(person))).toEqual(refused('already has an account'))
  })
})

describe('a provider', () => {
  it('is found at the OpenID place only after a 404, and its check says what is wrong', async () => {
    const { id, issuer, path, metadataPath, keysPath } = await listProvider()
    const problem = async () => (await checkIdentityProvider(system(), id)).problem
    world.files.set(`${path}/.well-known/openid-configuration`, world.files.get(metadataPath)!)
    world.files.set(metadataPath, 500)
    expect(await problem()).toContain('status 500')
    world.files.set(metadataPath, { issuer: `${issuer}/` })
    expect(await problem()).toContain(`gives the issuer as ${issuer}/`)
    world.files.delete(metadataPath)
    expect(await checkIdentityProvider(system(), id)).toMatchObject({ reachable: true, signing_keys: 1 })
    world.files.set(keysPath, { keys: [{ kty: 'oct', k: 'c2VjcmV0' }] })
    expect(await problem()).toContain('no public key')
  })

  it('can change its keys, is not asked for each token, and is refused once out of reach', async () => {
    const [{ assert, keysPath, key }, next] = [await listProvider(), await newKey()]
    const fetches = () => world.asked.filter((path) => path === keysPath).length
    oauth.services.clock.set(oauth.services.now())
    expect(await exchange(assert({}, { kid: undefined }))).toHaveProperty('access_token')
    world.files.set(keysPath, { keys: [key.jwk, next.jwk] })
    expect(await exchange(assert({}, {}, next))).toEqual(refused('not signed with'))
    expect(fetches()).toBe(1)
    oauth.services.clock.advance(10 * SECOND_MS)
    expect(await exchange(assert({}, { kid: next.kid }, next))).toHaveProperty('access_token')
    world.files.set(keysPath, 503)
    oauth.services.clock.advance(5 * MINUTE_MS)
    expect(await exchange(assert())).toEqual(refused('could not be fetched'))
  })

  it('follows an edit, and takes only its own links with it when it is removed', async () => {
    const { id, assert } = await listProvider()
    const [own, other] = [await exchange(assert()), await exchange(main.assert())]
    const edited = await providers.updateIdentityProvider(system(), id, { required_claims: ['email_verified'] })
    expect(edited).toMatchObject({ active_links: 1, scopes: ['read', 'manage', 'email'] })
    expect(await exchange(assert({ email_verified: false }))).toEqual(refused('email_verified'))
    await providers.removeIdentityProvider(system(), id)
    await expect(agentOf(own.access_token)).rejects.toThrow('unlinked')
    expect((await agentOf(other.access_token)).link.endedAt).toBeNull()
    expect(await exchange(assert())).toEqual(refused('publisher lists'))
  })

  it('is removed by the worker if a process stopped halfway, which also forgets old assertions', async () => {
    const { db, clock } = oauth.services
    const { id, assert } = await listProvider()
    const { link } = await agentOf((await exchange(assert())).access_token)
    await db.identityProvider.update({ where: { id }, data: { removedAt: new Date() } })
    clock.advance(HOUR_MS)
    await tendChaining(system())
    expect(await db.agentLink.findUnique({ where: { id: link.id } })).toMatchObject({ ending: 'publisher' })
    expect([await db.identityProvider.count({ where: { id } }), await db.spentAssertion.count()]).toEqual([0, 0])
  })

  it.each<[string, () => object]>([
    ['issuer', () => ({ issuer: `${oauth.url}/` })],
    ['issuer', () => ({ issuer: main.issuer })],
    ['issuer', () => ({ issuer: `${world.origin}?tenant=1` })],
    ['issuer', () => ({ issuer: 'login.example' })],
    ['scopes', () => ({ scopes: ['offline_access'] })],
    ['required_claims.0', () => ({ required_claims: ['two words'] })],
  ])('is not listed with a bad %s', async (field, fields) => {
    const adding = providers.addIdentityProvider(system(), { name: 'Sample', issuer: world.origin, ...fields() })
    await expect(adding).rejects.toMatchObject({ fields: { [field]: expect.any(String) } })
  })
})
