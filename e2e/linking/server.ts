import type { Page } from '@playwright/test'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, press, sampleLogin } from '../support/accounts'

/** Off the happy path: a hint, switching user, declining, framing, and an error that cannot go back to the agent. */
export async function consentSteps(page: Page, { wayleave }: Install): Promise<void> {
  const redirect_uri = `${wayleave.portalUrl}/healthz`
  const metadata = { client_name: 'Sample <Scout>', redirect_uris: [redirect_uri], token_endpoint_auth_method: 'none' }
  const { client_id } = await (await page.request.post('/oauth/register', { data: metadata })).json()
  const [first, second] = [sampleLogin('Earlier'), sampleLogin('Later')]
  const pkce = { code_challenge: 'c'.repeat(43), code_challenge_method: 'S256' }
  const request = { client_id, redirect_uri, response_type: 'code', state: 'kept', login_hint: first.email, ...pkce }
  const authorizeUrl = (changes = {}) =>
    `/oauth/authorize?${new URLSearchParams({ ...request, ...changes }).toString()}`

  async function signUp({ name, email, password }: typeof first): Promise<void> {
    await expect(page.getByRole('main')).toContainText('Sample <Scout> (unverified) asks to act for you.')
    await page.getByRole('link', { name: 'Create an account' }).click()
    await page.getByLabel('Your name').fill(name)
    await expect(page.getByLabel('E-mail address')).toHaveValue(first.email)
    await page.getByLabel('E-mail address').fill(email)
    await page.getByLabel('Password').fill(password)
    await press(page, 'Create account')
    await expectHeading(page, 'Let Sample <Scout> act for you?')
    await expect(page.getByRole('main')).toContainText(email)
  }

  await page.context().clearCookies()
  await page.goto(authorizeUrl())
  await signUp(first)
  await expect(page.getByText('Unverified agent')).toBeVisible()
  await expectAccessible(page)
  const headers = (await page.request.get(page.url())).headers()
  expect(headers['x-frame-options']).toBe('DENY')
  expect(headers['content-security-policy']).toContain("frame-ancestors 'none'")

  await press(page, 'Use another account')
  await signUp(second)
  await expect(page.getByRole('main')).not.toContainText(first.email)
  await press(page, 'Decline')
  await page.waitForURL('**/healthz?*')
  const answer = Object.fromEntries(new URL(page.url()).searchParams)
  expect(answer).toMatchObject({ error: 'access_denied', state: 'kept', iss: wayleave.portalUrl })

  const refused = await page.goto(authorizeUrl({ redirect_uri: `${redirect_uri}/elsewhere` }))
  expect(refused?.status()).toBe(400)
  await expectHeading(page, 'This agent cannot be linked')
  await expect(page.getByRole('main')).toContainText('an address that it has not registered')
  await expectAccessible(page)
}
