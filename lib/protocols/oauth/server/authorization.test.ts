import * as openid from 'openid-client'
import { describe, expect, onTestFinished, test } from 'vitest'
import { endLink } from '@/lib/identity/agents/link-ending'
import { updateLinkingSettings } from '@/lib/identity/agents/settings'
import { MINUTE_MS } from '@/lib/platform/clock'
import { newBrowser, SIGN_IN_COOKIE } from '@/test/oauth/browser'
import { beginFlow, REDIRECT_URI, runFlow, signInUser, useOAuth } from '@/test/oauth/server'
import { LIFE_MS } from './configuration'
import { MAX_QUERY_BYTES } from './parameters'

const oauth = useOAuth()
const UCP = 'dev.ucp.shopping.order:read'
const NO_PKCE = { code_challenge: '', code_challenge_method: '' }
const answerOf = (url: URL) => Object.fromEntries(url.searchParams)

/** A person on the consent page. */
async function atConsent(parameters: Record<string, string> = {}, options: Parameters<typeof oauth.addClient>[0] = {}) {
  const [client, person] = await Promise.all([oauth.addClient(options), oauth.addPerson()])
  const flow = await beginFlow(client.agent, parameters)
  return { client, person, browser: person.browser, flow, page: await person.browser.step(flow.url) }
}

describe('a request', () => {
  test.each([
    ['no PKCE', NO_PKCE, 'invalid_request'],
    ['plain PKCE', { code_challenge_method: 'plain' }, 'invalid_request'],
    ['no known scope', { scope: 'everything offline_access' }, 'invalid_scope'],
    ["a scope outside the client's", { scope: 'read manage' }, 'invalid_scope'],
    ['a foreign resource', { resource: 'https://elsewhere.example' }, 'invalid_target'],
    ['prompt=none', { prompt: 'none' }, 'consent_required'],
    ['another response mode', { response_mode: 'form_post' }, 'unsupported_response_mode'],
    ['no code', { response_type: 'none' }, 'unsupported_response_type'],
    ['a request object', { request: 'a.b.c' }, 'request_not_supported'],
  ])('with %s goes back to the client with an error', async (_, parameters, error) => {
    const { agent } = await oauth.addClient({ metadata: { scope: 'read offline_access' } })
    const { url, state } = await beginFlow(agent, parameters)
    const back = await newBrowser(oauth.url).step(url)
    expect(back.origin + back.pathname).toBe(REDIRECT_URI)
    expect(answerOf(back)).toMatchObject({ error, state, iss: oauth.url })
  })

  test('that cannot be trusted is never redirected: the person is shown why', async () => {
    const { agent } = await oauth.addClient()
    const cases: [Record<string, string>, string][] = [
      ...[
        `${REDIRECT_URI}/`,
        `${REDIRECT_URI}?a=1`,
        'https://agent.example:444/back',
        'https://AGENT.example/back',
      ].map((redirect_uri): [Record<string, string>, string] => [{ redirect_uri }, 'invalid_redirect_uri']),
      [{ redirect_uri: 'https://elsewhere.example/', scope: 'nothing', ...NO_PKCE }, 'invalid_redirect_uri'],
      [{ client_id: 'agc_nobody' }, 'invalid_client'],
      [{ client_id: '' }, 'invalid_request'],
      [{ state: 'a\0b' }, 'invalid_request'],
      [{ state: 's'.repeat(MAX_QUERY_BYTES) }, 'invalid_request'],
    ]
    for (const [parameters, error] of cases) {
      const response = await newBrowser(oauth.url).send((await beginFlow(agent, parameters)).url)
      expect([response.status, response.headers.get('location')]).toEqual([400, null])
      expect(await response.json()).toMatchObject({ problem: { error } })
    }
  })

  test("may change the port of a native client's loopback address, and nothing else of it", async () => {
    const metadata = { application_type: 'native', redirect_uris: ['http://127.0.0.1/back'] }
    const { browser, page, client } = await atConsent({ redirect_uri: 'http://127.0.0.1:5123/back' }, { metadata })
    expect((await browser.step(await browser.decide(page))).port).toBe('5123')
    const other = await beginFlow(client.agent, { redirect_uri: 'http://127.0.0.1:5123/other' })
    expect((await browser.send(other.url)).status).toBe(400)
  })

  test('asks for `read` unless it says otherwise, takes commas, and drops unknown scopes', async () => {
    const [{ agent }, { browser }] = await Promise.all([oauth.addClient(), oauth.addPerson()])
    expect((await runFlow(agent, browser, { scope: 'email, manage,unheard_of' })).scope).toBe('manage email')
    // The link has more by now. The token has only what was asked for.
    expect((await runFlow(agent, browser)).scope).toBe('read')
  })

  test('is limited by address, and a HEAD begins nothing', async () => {
    const { url } = await beginFlow((await oauth.addClient()).agent)
    await oauth.exhaust('authorization_by_address', '192.0.2.7')
    const refused = await newBrowser(oauth.url).send(url, { headers: { 'x-forwarded-for': '192.0.2.7' } })
    expect([refused.status, refused.headers.has('retry-after')]).toEqual([429, true])
    expect((await newBrowser(oauth.url).send(url, { method: 'HEAD' })).status).toBe(405)
  })
})

describe('the exemption from PKCE', () => {
  test('lets a confidential client in, and no token of that flow ever has a UCP scope', async () => {
    const [{ agent }, { browser }] = await Promise.all([oauth.addClient({ isPkceExempt: true }), oauth.addPerson()])
    await runFlow(agent, browser, { scope: UCP })
    const { url, state } = await beginFlow(agent, NO_PKCE)
    const tokens = await openid.authorizationCodeGrant(agent, await browser.authorize(url), { expectedState: state })
    expect(tokens.scope).toBe('read')
    const widening = openid.refreshTokenGrant(agent, tokens.refresh_token!, { scope: `read ${UCP}` })
    await expect(widening).rejects.toMatchObject({ error: 'invalid_scope' })
  })

  test.each([
    ['UCP scopes', { scope: `read,${UCP}` }, {}],
    ['a public client', {}, { token_endpoint_auth_method: 'none' }],
  ])('is not for %s', async (_, parameters, metadata) => {
    const { page } = await atConsent({ ...NO_PKCE, ...parameters }, { isPkceExempt: true, metadata })
    expect(answerOf(page)).toMatchObject({
      error: 'invalid_request',
      error_description: expect.stringContaining('PKCE'),
    })
  })
})

describe('consent', () => {
  test('is asked for every time, leaves one cookie that names nobody, and gives a code once', async () => {
    const { browser, page, flow, client } = await atConsent()
    const resume = await browser.decide(page)
    expect(answerOf(await browser.step(resume))).toEqual({
      code: expect.any(String),
      state: flow.state,
      iss: oauth.url,
    })
    expect(await browser.view(resume)).toMatchObject({ problem: { error: 'expired' } })
    expect([...browser.cookies.keys()]).toEqual([SIGN_IN_COOKIE, 'wayleave.connect'])
    expect((await browser.step((await beginFlow(client.agent)).url)).pathname).toMatch(/^\/connect\//)
  })

  test('can be declined without an account, and the first answer stands', async () => {
    const [{ agent }, person] = await Promise.all([oauth.addClient(), oauth.addPerson()])
    const [browser, flow] = [newBrowser(oauth.url), await beginFlow(agent)]
    const page = await browser.step(flow.url)
    expect((await browser.decide(page)).pathname).toBe('/sign-in')
    await browser.decide(page, { decision: 'decline' })
    browser.signInAs(person.signIn)
    const back = await browser.step(await browser.decide(page))
    expect(answerOf(back)).toMatchObject({ error: 'access_denied', state: flow.state, iss: oauth.url })
    expect(await oauth.linkOf(person.id)).toBeNull()
  })

  test('is open in several tabs at once', async () => {
    const { browser, page, flow, client } = await atConsent({ scope: 'read' })
    const other = await beginFlow(client.agent, { scope: 'email' })
    const otherPage = await browser.step(other.url)
    const [resume, otherResume] = [await browser.decide(page), await browser.decide(otherPage)]
    expect((await other.redeem(await browser.step(otherResume))).scope).toBe('email')
    expect((await flow.redeem(await browser.step(resume))).scope).toBe('read')
  })

  test('is neither given nor collected in another browser, which can only begin anew', async () => {
    const { browser, page, flow } = await atConsent({ scope: 'read email' })
    const other = await oauth.addPerson()
    const { seal } = await other.browser.view(await other.browser.step((await other.browser.view(page)).restartPath))
    expect(answerOf(await other.browser.decide(page, { seal }))).toEqual({ refused: 'not_found' })
    expect(await oauth.linkOf(other.id)).toBeNull()

    const resume = page.href.replace('/connect/', '/oauth/authorize/')
    expect(await browser.step(resume)).toEqual(page)
    await browser.decide(page)
    expect(await other.browser.step(resume)).toEqual(page)
    expect((await flow.redeem(await browser.step(resume))).scope).toBe('read email')
  })

  test('is not taken from a form that was drawn for someone else, and the next user gets their own link', async () => {
    const { browser, page, person, flow } = await atConsent({ scope: 'openid email' })
    const [{ seal }, next] = [await browser.view(page), await oauth.addPerson()]
    browser.signInAs(next.signIn)
    expect(answerOf(await browser.decide(page, { seal }))).toEqual({ refused: 'unauthenticated' })
    expect(await oauth.linkOf(next.id)).toBeNull()
    const tokens = await flow.redeem(await browser.step(await browser.decide(page)))
    expect(tokens.claims()?.email).toBe(next.email)
    expect(await oauth.linkOf(person.id)).toBeNull()
  })

  test.each([{}, { origin: 'null' }, { origin: 'https://www.publisher.example' }])(
    'is not taken from a form with the origin %j',
    async (headers) => {
      const { browser, page, person } = await atConsent()
      const body = new URLSearchParams({ decision: 'allow', seal: (await browser.view(page)).seal })
      expect((await browser.send(`${page.href}/decision`, { method: 'POST', body, headers })).status).toBe(403)
      expect(await oauth.linkOf(person.id)).toBeNull()
    },
  )

  test.each([
    ['signs out', (userId: string) => oauth.services.db.signIn.deleteMany({ where: { userId } })],
    ['unlinks', async (userId: string) => endLink(oauth.services.system, (await oauth.linkOf(userId))!.id, 'user')],
  ])('gives no code if the person %s before going back', async (_, undo) => {
    const { browser, page, person } = await atConsent()
    const resume = await browser.decide(page)
    await undo(person.id)
    const answer = answerOf(await browser.step(resume))
    expect([answer.error, answer.code]).toEqual(['access_denied', undefined])
  })

  test('is refused once the request has expired, or its client is blocked', async () => {
    const [blocked, late] = [await atConsent(), await atConsent()]
    const resume = await late.browser.decide(late.page)
    await oauth.services.db.agentClient.update({ where: { id: blocked.client.id }, data: { blockedAt: new Date() } })
    expect(answerOf(await blocked.browser.decide(blocked.page))).toEqual({ refused: 'not_found' })
    oauth.wait(LIFE_MS.request)
    expect(await late.browser.view(resume)).toMatchObject({ problem: { error: 'expired' } })
  })

  test('is for the customer that the person picks among their own, and makes a reader of one who has none', async () => {
    const labs = await Promise.all([oauth.addCustomer('lab'), oauth.addCustomer('lab'), oauth.addCustomer('lab')])
    const { agent } = await oauth.addClient()
    const { browser, id } = await oauth.addPerson({ customerIds: labs.slice(0, 2) })
    const page = await browser.step((await beginFlow(agent)).url)
    expect(answerOf(await browser.decide(page))).toEqual({ refused: 'invalid_request' })
    expect(answerOf(await browser.decide(page, { customer_id: labs[2] }))).toEqual({ refused: 'not_found' })
    await browser.decide(page, { customer_id: labs[1] })
    expect(await oauth.linkOf(id)).toMatchObject({ customerId: labs[1], method: 'browser' })

    const newcomer = await oauth.addPerson({ customerIds: [] })
    await runFlow(agent, newcomer.browser)
    const where = { id: (await oauth.linkOf(newcomer.id))!.customerId }
    expect(await oauth.services.db.customer.findUnique({ where })).toMatchObject({
      kind: 'reader',
      name: newcomer.name,
    })
  })

  test('waits at the cap on links, and goes on when there is room', async () => {
    const { system } = oauth.services
    await updateLinkingSettings(system, { max_links_per_user: 1 })
    onTestFinished(async () => {
      await updateLinkingSettings(system, { max_links_per_user: 20 })
    })
    const { browser, page, person, flow } = await atConsent()
    await runFlow((await oauth.addClient()).agent, browser)
    expect(await browser.view(page)).toMatchObject({ reachedCap: 1, customers: [{ isLinked: false }] })
    expect(answerOf(await browser.decide(page))).toEqual({ refused: 'conflict' })
    await endLink(system, (await oauth.linkOf(person.id))!.id, 'user')
    expect((await flow.redeem(await browser.step(await browser.decide(page)))).scope).toBe('read')
  })
})

describe('a client that names the account', () => {
  test('gets only the proven owner of that address, or of that pseudonym', async () => {
    const { agent } = await oauth.addClient({ requiresHintMatch: true })
    const [owner, claimant] = await Promise.all([oauth.addPerson(), oauth.addPerson({ isVerified: false })])
    expect(answerOf(await owner.browser.step((await beginFlow(agent)).url)).error).toBe('invalid_request')
    for (const [login_hint, obstacle] of [
      [owner.email, 'other_account'],
      [claimant.email, 'unverified_address'],
    ] as const) {
      const page = await claimant.browser.step((await beginFlow(agent, { login_hint })).url)
      expect(await claimant.browser.view(page)).toMatchObject({ obstacle, hint: login_hint })
      expect(answerOf(await claimant.browser.decide(page))).toEqual({ refused: 'forbidden' })
    }
    const first = await runFlow(agent, owner.browser, { scope: 'openid', login_hint: ` ${owner.email.toUpperCase()}` })
    expect((await runFlow(agent, owner.browser, { login_hint: first.claims()!.sub })).scope).toBe('read')
  })

  test('by an ID token gets nobody else, while a plain hint binds nobody', async () => {
    const [{ agent }, one, other] = await Promise.all([oauth.addClient(), oauth.addPerson(), oauth.addPerson()])
    const { id_token } = await runFlow(agent, one.browser, { scope: 'openid', login_hint: other.email })
    const { url } = await beginFlow(agent, { scope: 'openid', id_token_hint: id_token! })
    expect(answerOf(await other.browser.authorize(url))).toEqual({ refused: 'forbidden' })
    expect(answerOf(await one.browser.authorize(url))).toHaveProperty('code')
  })
})

test.each([{ prompt: 'login' }, { max_age: '60' }])('%j takes a fresh sign-in', async (parameters) => {
  const { browser, page, person, flow } = await atConsent({ scope: 'openid', ...parameters })
  const data = { createdAt: new Date(Date.now() - 2 * MINUTE_MS) }
  await oauth.services.db.signIn.updateMany({ where: { userId: person.id }, data })
  expect(answerOf(await browser.decide(page))).toEqual({ refused: 'forbidden' })
  browser.signInAs(await signInUser(oauth.services, person.id))
  const tokens = await flow.redeem(await browser.step(await browser.decide(page)))
  expect(tokens.claims()!.auth_time! * 1000).toBeGreaterThan(data.createdAt.getTime() + MINUTE_MS)
})
