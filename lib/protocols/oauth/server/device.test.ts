import * as openid from 'openid-client'
import { describe, expect, onTestFinished, test } from 'vitest'
import { AGENT_SCOPES } from '@/lib/identity/agents/scopes'
import { MINUTE_MS } from '@/lib/platform/clock'
import { LIMITS } from '@/lib/platform/throttle'
import { newBrowser } from '@/test/oauth/browser'
import { beginFlow, DEVICE_GRANT, startOAuthPortal, useOAuth } from '@/test/oauth/server'
import { POLL_INTERVAL_MS } from './answers'
import { LIFE_MS } from './configuration'

const oauth = useOAuth()

async function waitingAgent(parameters: Record<string, string> = {}) {
  const metadata = { token_endpoint_auth_method: 'none' }
  const [client, person] = await Promise.all([oauth.addClient({ metadata }), oauth.addPerson()])
  const codes = await openid.initiateDeviceAuthorization(client.agent, parameters)
  const form = { ...client.fields, grant_type: DEVICE_GRANT, device_code: codes.device_code }
  const poll = async (changes = {}) => (await oauth.post('/oauth/token', { ...form, ...changes })).body
  const look = (user_code = codes.user_code) =>
    person.browser.view(`/device?${new URLSearchParams({ user_code }).toString()}`)
  return { client, person, browser: person.browser, codes, poll, look }
}

describe('the device flow', () => {
  test('links an agent by a code typed in any way, once', async () => {
    const { client, person, browser, codes, poll, look } = await waitingAgent({ scope: 'read,profile' })
    expect(codes).toMatchObject({ verification_uri: `${oauth.url}/device`, expires_in: 900, interval: 5 })
    expect(await browser.view(codes.verification_uri_complete!)).toMatchObject({ scopes: ['read', 'profile'] })
    const typed = ` ${codes.user_code.toLowerCase().replace('-', ' – ')}\u00a0`
    expect((await browser.answerDevice(typed)).pathname).toBe('/device/linked')
    expect((await look()).error.message).toContain('already been answered')

    const tokens = await openid.pollDeviceAuthorizationGrant(client.agent, { ...codes, interval: 0 })
    expect((await openid.refreshTokenGrant(client.agent, tokens.refresh_token!)).scope).toBe('read profile')
    expect(await oauth.linkOf(person.id)).toMatchObject({ method: 'device', ending: null })
    expect((await poll()).error).toBe('invalid_grant')
    expect(await oauth.linkOf(person.id)).toMatchObject({ ending: 'token_reuse' })
  })

  test('tells an agent to wait, to slow down, and that its code has expired', async () => {
    const { poll, look, browser, codes, person } = await waitingAgent()
    expect((await poll()).error).toBe('authorization_pending')
    // Back, so that the next poll is early however slow this machine is.
    oauth.wait(-MINUTE_MS)
    expect((await poll()).error).toBe('slow_down')
    oauth.wait(MINUTE_MS + POLL_INTERVAL_MS)
    expect((await poll()).error).toBe('authorization_pending')
    expect((await poll((await oauth.addClient()).fields)).error).toBe('invalid_grant')
    oauth.wait(LIFE_MS.deviceCode)
    expect((await poll()).error).toBe('expired_token')
    expect((await look()).error.message).toContain('has expired')
    await browser.answerDevice(codes.user_code)
    expect(await oauth.linkOf(person.id)).toBeNull()
  })

  test('ends in access_denied when the person declines, whatever is answered afterwards', async () => {
    const { poll, browser, codes, person } = await waitingAgent()
    const { seal } = await browser.view(codes.verification_uri_complete!)
    expect((await browser.answerDevice(codes.user_code, { decision: 'decline' })).pathname).toBe('/device/declined')
    await browser.answerDevice(codes.user_code, { seal })
    expect([(await poll()).error, await oauth.linkOf(person.id)]).toEqual(['access_denied', null])
  })

  test('takes no answer from someone who is not signed in, or from a form drawn for another', async () => {
    const { poll, browser, codes } = await waitingAgent()
    expect((await newBrowser(oauth.url).answerDevice(codes.user_code, { decision: 'decline' })).pathname).toBe(
      '/sign-in',
    )
    const { seal } = await browser.view(codes.verification_uri_complete!)
    browser.signInAs((await oauth.addPerson()).signIn)
    expect((await browser.answerDevice(codes.user_code, { seal })).searchParams.get('refused')).toBe('unauthenticated')
    expect((await poll()).error).toBe('authorization_pending')
  })

  test('stops a person who guesses, even at a right code, and does not count right ones', async () => {
    const { look } = await waitingAgent()
    for (let guess = 1; guess < LIMITS.wrong_user_code_by_user.attempts; guess++) await look('AAAA-AAAA')
    expect((await look('BCD')).error.message).toContain('8 letters')
    expect([await look(), await look()]).toMatchObject([{ scopes: ['read'] }, { scopes: ['read'] }])
    expect((await look('AAAA-AAAA')).error.message).toContain('No agent is waiting')
    expect((await look()).error.code).toBe('rate_limited')
  })

  test('is refused for what the code flow is refused for, to a client without it, and to a flood', async () => {
    const [usual, hinting, without] = await Promise.all([
      oauth.addClient(),
      oauth.addClient({ requiresHintMatch: true }),
      oauth.addClient({ metadata: { grant_types: ['authorization_code'] } }),
    ])
    for (const [form, error] of [
      [{ ...usual.fields, scope: 'everything' }, 'invalid_scope'],
      [{ ...usual.fields, resource: 'https://elsewhere.example' }, 'invalid_target'],
      [{ ...usual.fields, checkout: 'any' }, 'invalid_request'],
      [{ ...usual.fields, client_secret: 'wrong' }, 'invalid_client'],
      [hinting.fields, 'invalid_request'],
      [without.fields, 'invalid_request'],
    ] as const) {
      expect((await oauth.post('/oauth/device', form)).body.error).toBe(error)
    }
    const { user_code } = await openid.initiateDeviceAuthorization(hinting.agent, {
      login_hint: 'other@people.example',
    })
    expect((await (await oauth.addPerson()).browser.answerDevice(user_code)).searchParams.get('refused')).toBe(
      'forbidden',
    )
    await oauth.exhaust('device_code_by_address', '192.0.2.9')
    expect((await oauth.post('/oauth/device', usual.fields, { 'x-forwarded-for': '192.0.2.9' })).status).toBe(429)
  })
})

describe('the metadata', () => {
  const read = async (path: string, base = oauth.url) => (await fetch(base + path)).json()

  test('offers what the server does, and no more', async () => {
    const metadata = await read('/.well-known/oauth-authorization-server')
    expect(await read('/.well-known/openid-configuration')).toEqual(metadata)
    expect(metadata).toMatchObject({
      issuer: oauth.url,
      authorization_endpoint: `${oauth.url}/oauth/authorize`,
      token_endpoint: `${oauth.url}/oauth/token`,
      revocation_endpoint: `${oauth.url}/oauth/revoke`,
      userinfo_endpoint: `${oauth.url}/oauth/userinfo`,
      scopes_supported: AGENT_SCOPES,
      response_types_supported: ['code'],
      response_modes_supported: ['query'],
      code_challenge_methods_supported: ['S256'],
      authorization_response_iss_parameter_supported: true,
      token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post', 'private_key_jwt', 'none'],
    })
    expect(JSON.stringify(metadata)).not.toMatch(/dpop|pushed|end_session|implicit|client_credentials|HS256/)
    const resource = await read('/.well-known/oauth-protected-resource')
    expect(resource).toMatchObject({ resource: oauth.url, authorization_servers: [oauth.url] })
    expect(await oauth.post('/oauth/authorize', {})).toMatchObject({ status: 405 })
  })

  test('of a second node behind a TLS proxy has the same key, URLs from PORTAL_URL, and a __Host- cookie', async () => {
    const [portalUrl, node] = ['https://licensing.publisher.example', await startOAuthPortal()]
    onTestFinished(node.close)
    node.serve({ ...oauth.services, config: { ...oauth.services.config, portalUrl } })
    const { keys } = await read('/oauth/jwks', node.url)
    expect([keys, keys[0].d]).toEqual([(await read('/oauth/jwks')).keys, undefined])
    expect((await read('/.well-known/openid-configuration', node.url)).token_endpoint).toBe(`${portalUrl}/oauth/token`)

    const { url } = await beginFlow((await oauth.addClient()).agent)
    const { headers } = await newBrowser(node.url).send(url.pathname + url.search)
    expect(headers.get('location')).toContain(`${portalUrl}/connect/`)
    const cookie = /^__Host-wayleave\.connect=\w+; Path=\/; Max-Age=\d+; HttpOnly; SameSite=Lax; Secure$/
    expect(headers.getSetCookie()).toEqual([expect.stringMatching(cookie)])
  })
})
