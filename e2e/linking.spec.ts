import type { Page } from '@playwright/test'
import * as openid from 'openid-client'
import type { LinkView } from '@/lib/identity/agents/link-schemas'
import { createUser } from '@/lib/identity/users'
import { bodyRows, expectToast, field, usePanel } from './admin/panel'
import { checkoutSteps } from './linking/checkout'
import { clientSteps } from './linking/clients'
import { membershipSteps } from './linking/members'
import { consentSteps } from './linking/server'
import { expect, expectAccessible, test } from './support'
import { expectHeading, type Login, OWNER, press, sampleLogin } from './support/accounts'

const panel = usePanel({ hasMail: true })
const READER = { ...sampleLogin('Reader'), email: 'reader@people.example' }
const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code'
const INSECURE = { algorithm: 'oauth2' as const, execute: [openid.allowInsecureRequests] }
let pageUrl: string

test.beforeAll(async () => {
  const { wayleave, services } = panel
  await createUser(services.system, { ...OWNER, staff_role: 'owner' })
  const public_url = `http://127.0.0.1:${wayleave.gatewayPort}`
  pageUrl = `${public_url}/blog/spring-tides`
  const site = { name: 'Sample News', hosts: ['127.0.0.1'], origin: 'sample', mode: 'enforce', public_url }
  await wayleave.api('PUT', '/sites/news', site)
  const limits = { allowed_paths: ['/blog/'], rate_limit: { requests: 100, seconds: 60 } }
  await wayleave.api('PUT', '/plans/reading', { name: 'Reading', sites: ['news'], ...limits })
})

/** The status and any error code of the licensed page. */
async function read(accessToken: string) {
  const answer = await fetch(pageUrl, {
    headers: { 'user-agent': 'CCBot/2.0', authorization: `Bearer ${accessToken}` },
  })
  const text = await answer.text()
  return answer.ok ? `200 ${/<h1>(.+?)</.exec(text)?.[1]}` : `${answer.status} ${JSON.parse(text).error.code}`
}
const THE_PAGE = /^200 .*tides/i

/** Knowing only the page's URL, an agent finds the OAuth server and registers there. */
async function newAgent(client_name: string) {
  const refusal = await fetch(pageUrl, { headers: { 'user-agent': 'CCBot/2.0' } })
  const [, metadataUrl = ''] = /resource_metadata="(.+?)"/.exec(refusal.headers.get('www-authenticate')!) ?? []
  const { resource, authorization_servers } = await (await fetch(metadataUrl)).json()
  expect(pageUrl).toContain(resource)
  // Any page that answers will do as the agent's own.
  const redirect_uri = `${panel.wayleave.portalUrl}/healthz`
  const grant_types = ['authorization_code', 'refresh_token', DEVICE_GRANT]
  const metadata = { client_name, redirect_uris: [redirect_uri], grant_types, token_endpoint_auth_method: 'none' }
  const agent = await openid.dynamicClientRegistration(
    new URL(authorization_servers[0]),
    metadata,
    openid.None(),
    INSECURE,
  )

  /** Takes the browser to the portal, and gives the way to redeem the code once it is back. */
  async function ask(page: Page, parameters: Record<string, string> = {}) {
    const [pkceCodeVerifier, expectedState] = [openid.randomPKCECodeVerifier(), openid.randomState()]
    const code_challenge = await openid.calculatePKCECodeChallenge(pkceCodeVerifier)
    const request = { redirect_uri, state: expectedState, code_challenge, code_challenge_method: 'S256', ...parameters }
    await page.goto(openid.buildAuthorizationUrl(agent, request).href)
    return async () => {
      await page.waitForURL('**/healthz?*')
      return openid.authorizationCodeGrant(agent, new URL(page.url()), { pkceCodeVerifier, expectedState })
    }
  }
  return { agent, resource, ask }
}

/** From the sign-in page that an agent's request has led to. */
async function signUpAsReader(page: Page, { name, email, password }: Login) {
  await page.getByRole('link', { name: 'Create an account' }).click()
  await page.getByLabel('Your name').fill(name)
  await page.getByLabel('E-mail address').fill(email)
  await page.getByLabel('Password').fill(password)
  await press(page, 'Create account')
}

/** Gives the reader's link. */
async function licenseReader({ email }: Login) {
  const [link] = (await panel.wayleave.api<{ data: LinkView[] }>('GET', `/agent-links?search=${email}`)).data
  await panel.wayleave.api('POST', '/licenses', { customer_id: link!.customer_id, plan: 'reading' })
  return link!
}

async function unlinkInDashboard(page: Page, name: string) {
  await press(page, `Unlink ${name}`)
  await press(page, 'Unlink agent')
  await expectToast(page, `Unlinked ${name}.`)
}

async function expectUnlinked(agent: openid.Configuration, tokens: openid.TokenEndpointResponse) {
  expect(await read(tokens.access_token)).toBe('401 invalid_token')
  await expect(openid.refreshTokenGrant(agent, tokens.refresh_token!)).rejects.toMatchObject({ error: 'invalid_grant' })
  const status = await panel.wayleave.portal('/agent/link', {
    headers: { authorization: `Bearer ${tokens.access_token}` },
  })
  expect(JSON.parse(status.text).status).toBe('not_linked')
}

test('a newcomer signs up, links an agent that then reads and refreshes, and unlinks it', async ({ page }) => {
  const { wayleave } = panel
  const { agent, resource, ask } = await newAgent('Sample Assistant')
  const redeem = await ask(page, { scope: 'read profile', resource })
  await signUpAsReader(page, READER)
  await expectHeading(page, 'Let Sample Assistant act for you?')
  await expect(page.getByRole('main')).toContainText('Read content on your licenses')
  await press(page, 'Allow')
  const first = await redeem()

  expect(await read(first.access_token)).toBe('403 not_licensed')
  const link = await licenseReader(READER)
  expect(await read(first.access_token)).toMatch(THE_PAGE)
  const second = await openid.refreshTokenGrant(agent, first.refresh_token!)
  expect(second.refresh_token).not.toBe(first.refresh_token)
  expect(await read(second.access_token)).toMatch(THE_PAGE)
  expect(await openid.fetchUserInfo(agent, second.access_token, openid.skipSubjectCheck)).toEqual({
    sub: expect.stringMatching(/^sub_/),
    name: READER.name,
  })

  await expect.poll(() => wayleave.api('GET', `/agent-links/${link.id}`)).toMatchObject({ usage: { requests: 3 } })
  await page.goto('/dashboard/agents')
  await expect(bodyRows(page, 'Agents')).toHaveText([/Sample AssistantUnverifiedread, see the nameLinked.+UTC3Unlink/])
  await expectAccessible(page)
  await page.getByRole('link', { name: 'Sample Assistant' }).click()
  await expect(page.getByRole('figure', { name: 'Requests by day' })).toContainText(/Billable\s*2/)
  await unlinkInDashboard(page, 'Sample Assistant')
  await expectUnlinked(agent, second)
})

test('an agent with no browser is linked by a code, and goes the same way', async ({ page }) => {
  const { agent } = await newAgent('Sample Terminal')
  const asking = await openid.initiateDeviceAuthorization(agent, { scope: 'read' })
  const polling = openid.pollDeviceAuthorizationGrant(agent, asking)
  const newcomer = sampleLogin('Typist')
  await page.goto(asking.verification_uri)
  await signUpAsReader(page, newcomer)
  await field(page, 'Code').fill(` ${asking.user_code.toLowerCase().replace('-', ' ')}`)
  await press(page, 'Continue')
  await expect(page.getByRole('main')).toContainText(asking.user_code)
  await expectAccessible(page)
  await press(page, 'Allow')
  await expectHeading(page, 'The agent is linked')

  const first = await polling
  await licenseReader(newcomer)
  expect(await read(first.access_token)).toMatch(THE_PAGE)
  const second = await openid.refreshTokenGrant(agent, first.refresh_token!)
  expect(await read(second.access_token)).toMatch(THE_PAGE)
  await page.goto('/dashboard/agents')
  await unlinkInDashboard(page, 'Sample Terminal')
  await expectUnlinked(agent, second)
})

test('switching user leaves nothing of the former, and declining goes back to the agent', ({ page }) =>
  consentSteps(page, panel))

test('a reader links and orders in one visit, and takes a plan on a URL that skips the login', ({ page }) =>
  checkoutSteps(page, panel))

test('a publisher caps links, registers a partner, lists an identity provider and blocks the partner', async ({
  page,
}) => {
  await panel.openAs(page, '/admin/agents/settings', OWNER)
  await field(page, 'Most agents for one person').fill('5')
  await field(page, 'Accept clients that publish their own metadata').uncheck()
  await press(page, 'Save')
  await expectToast(page, 'Saved.')
  expect(await panel.wayleave.api('GET', '/linking')).toEqual({
    max_links_per_user: 5,
    allow_registration: true,
    allow_metadata_documents: false,
  })
  await clientSteps(page, panel)
})

test("a reader's outside membership unlocks a page for their agent, and stops when it lapses", ({ page }) =>
  membershipSteps(page, panel, async (signedIn) => {
    const redeem = await (await newAgent('Sample Companion')).ask(signedIn)
    await press(signedIn, 'Allow')
    return (await redeem()).access_token
  }))
