import type { Page } from '@playwright/test'
import { startChainingProviders } from '@/test/chaining-provider'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, signIn, takeSecret } from '../support/accounts'

/** Needs the install's owner, and a page that is signed in as that owner or as nobody. */
export async function clientSteps(page: Page, { wayleave }: Install): Promise<void> {
  await page.goto('/admin/agents/clients/new')
  if (page.url().includes('/sign-in')) await signIn(page, OWNER)
  await page.getByLabel('Name', { exact: true }).fill('Sample Partner')
  await page.getByLabel('Redirect URIs').fill('http://partner.example/back')
  await page.getByLabel('Identity chaining').check()
  await page.getByLabel('Private key').check()
  await expect(page.getByLabel('URL of its public keys')).toBeVisible()
  await page.getByLabel('Secret in the body').check()
  await press(page, 'Register client')
  await expect(page.getByLabel('Redirect URIs')).toHaveAccessibleDescription(/Use HTTPS/)
  await expectAccessible(page)
  await page.getByLabel('Redirect URIs').fill('https://partner.example/back')
  await press(page, 'Register client')
  const client_secret = await takeSecret(page)
  await expectHeading(page, 'Sample Partner')
  const clientPage = page.url()
  const client_id = await page.getByText(/^agc_\w+$/).innerText()

  const providers = await startChainingProviders()
  try {
    const { issuer, sign } = await providers.addIssuer()
    await page.goto('/admin/agents/providers')
    await press(page, 'Add provider')
    await page.getByLabel('Name', { exact: true }).fill('Sample Login')
    await page.getByLabel('Issuer', { exact: true }).fill(issuer)
    await expectAccessible(page)
    await press(page, 'List provider')
    await expect(page.getByText('Listed Sample Login, and found its keys.')).toBeVisible()

    const person = { sub: 'chained-1', email: 'chained@people.example' }
    const assertion = await sign({ ...person, aud: wayleave.portalUrl, exp: Math.floor(Date.now() / 1000) + 55 })
    const form = { grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer', assertion, client_id, client_secret }
    const { access_token } = await (await page.request.post('/oauth/token', { form })).json()
    const headers = { authorization: `Bearer ${access_token}` }
    const status = async () => (await page.request.get('/oauth/userinfo', { headers })).status()
    expect(await status()).toBe(200)

    await page.goto(clientPage)
    await expect(page.getByRole('link', { name: '1 active link' })).toBeVisible()
    await press(page, 'Block')
    await press(page, 'Block client')
    await expect(page.getByRole('link', { name: '0 active links' })).toBeVisible()
    expect(await status()).toBe(401)
  } finally {
    providers.close()
  }
}
