import type { Page } from '@playwright/test'
import * as openid from 'openid-client'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, press, sampleLogin, signIn, signOut } from '../support/accounts'

const READER = sampleLogin('Shopper')
const PLAN = { allowed_paths: ['/blog/'], rate_limit: { requests: 60, seconds: 60 }, terms: 'Sample terms.' }

/** Needs a mail server and no Stripe. It makes two plans, a client and a reader of its own. */
export async function checkoutSteps(page: Page, { wayleave, mail }: Install): Promise<void> {
  await wayleave.api('PUT', '/plans/shop-monthly', { ...PLAN, name: 'Monthly reading', price: { base: '9' } })
  await wayleave.api('PUT', '/plans/shop-free', { ...PLAN, name: 'Free reading' })
  // Any page that answers will do as the agent's own.
  const redirect_uri = `${wayleave.portalUrl}/healthz`
  const client = await wayleave.api<{ id: string }>('POST', '/agent-clients', {
    name: 'Sample Concierge',
    redirect_uris: [redirect_uri],
    token_endpoint_auth_method: 'none',
  })
  const options = { algorithm: 'oauth2' as const, execute: [openid.allowInsecureRequests] }
  const agent = await openid.discovery(new URL(wayleave.portalUrl), client.id, undefined, openid.None(), options)
  const pkceCodeVerifier = openid.randomPKCECodeVerifier()
  const asking = openid.buildAuthorizationUrl(agent, {
    redirect_uri,
    scope: 'read subscribe',
    checkout: 'shop-monthly',
    code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: 'S256',
  })

  // A newcomer links and orders in one visit.
  await page.context().clearCookies()
  await page.goto(asking.href)
  await page.getByRole('link', { name: 'Create an account' }).click()
  await page.getByLabel('Your name').fill(READER.name)
  await page.getByLabel('E-mail address').fill(READER.email)
  await page.getByLabel('Password').fill(READER.password)
  await press(page, 'Create account')
  await press(page, 'Allow')
  await expectHeading(page, 'Monthly reading')
  await expect(page.getByRole('table', { name: 'First period' })).toContainText('$9.00')
  await expect(page.getByLabel('Intended use')).toBeHidden()
  await expectAccessible(page)
  await page.getByLabel('I accept these terms').check()
  await press(page, 'Place the order')
  await expect(page.getByText('Confirm your e-mail address', { exact: true })).toBeVisible()

  // Once the address is confirmed, the order goes on to its payment.
  const checkoutUrl = page.url()
  await page.goto((await mail.take(READER.email, /confirm/i)).links[0]!)
  await page.getByRole('button', { name: /^Confirm/ }).click()
  await expect(page.getByText('Your address is confirmed.')).toBeVisible()
  await page.goto(checkoutUrl)
  await press(page, 'Get the invoice')
  await expect(page.getByRole('heading', { name: '$9.00 to pay' })).toBeVisible()
  await expectAccessible(page)
  await page.getByRole('link', { name: 'Return to Sample Concierge' }).click()
  await page.waitForURL(`${redirect_uri}?**`)
  const back = new URL(page.url())
  expect(back.searchParams.get('checkout_status')).toBe('awaiting_payment')
  const { access_token } = await openid.authorizationCodeGrant(agent, back, { pkceCodeVerifier })

  // The linked agent's URL skips the login, once, and is no sign-in.
  const headers = { authorization: `Bearer ${access_token}` }
  const opened = await (await page.request.post('/agent/checkouts', { headers, data: { plan: 'shop-free' } })).json()
  await page.context().clearCookies()
  await page.goto(opened.url)
  await expectAccessible(page)
  await press(page, 'Review the order')
  await page.getByLabel('I accept these terms').check()
  await press(page, 'Start the license')
  await expect(page.getByText('Your license has started')).toBeVisible()
  await expect(page.getByRole('main')).not.toContainText(READER.email)
  const read = await page.request.get(`/agent/checkouts/${opened.id}`, { headers })
  expect(await read.json()).toMatchObject({ status: 'complete' })
  expect((await page.request.get('/dashboard')).url()).toContain('/sign-in')
  expect(await (await fetch(opened.url)).text()).toContain('This link no longer works')

  // Signing out takes that checkout's cookie with it.
  const hasCookie = async () => (await page.context().cookies()).some(({ name }) => name.includes(opened.id))
  await signIn(page, READER)
  expect(await hasCookie()).toBe(true)
  await signOut(page)
  expect(await hasCookie()).toBe(false)
}
