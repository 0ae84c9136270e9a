import type { Page } from '@playwright/test'
import { COOKIE_PREFIX } from '@/lib/platform/secrets'
import { freePort } from '@/lib/runtime/ports'
import { expect, expectAccessible, test, useInstall } from './support'
import { createOwner, expectHeading, OWNER, press } from './support/accounts'
import { type OidcProvider, startOidcProvider } from './support/oidc-provider'

const ACCOUNTS = {
  newcomer: { email: 'newcomer@lab.example', email_verified: true, name: 'Sample Newcomer' },
  owner: { email: OWNER.email, email_verified: true },
  unverified: { email: OWNER.email, email_verified: false },
}

let provider: OidcProvider
const install = useInstall(async () => {
  const port = await freePort()
  // Next rewrites this host to localhost, which must not reach the redirect URI.
  const portalUrl = `http://127.0.0.1:${port}`
  provider = await startOidcProvider(portalUrl, ACCOUNTS)
  return { role: 'portal', env: { ...provider.env, PORT: String(port), PORTAL_URL: portalUrl } }
})
test.afterAll(() => provider.close())

async function arriveAs(page: Page, account: string, start = '/sign-in'): Promise<void> {
  await page.goto(start)
  await press(page, 'Continue with Sample ID')
  await page.getByRole('link', { name: account, exact: true }).click()
}

test('a newcomer comes with PKCE, state and nonce, names the lab, and ends up where they were going', async ({
  page,
}) => {
  await arriveAs(page, 'newcomer', '/dashboard/team')
  await expectHeading(page, 'Name your lab')
  await expectAccessible(page)
  await page.getByLabel('Lab or company').fill('Sample Lab')
  await press(page, 'Continue')
  await expect(page.getByRole('table', { name: 'People' })).toContainText('Sample Newcomer')
  await expect(page.getByText('Not verified')).toBeHidden()
  expect(Object.fromEntries(provider.requests[0]!)).toMatchObject({
    code_challenge_method: 'S256',
    state: expect.any(String),
    nonce: expect.any(String),
  })
})

test('an existing account opens only on an address that the provider has verified', async ({ page, newPage }) => {
  await createOwner(page, install.wayleave)
  const claimant = await newPage()
  await arriveAs(claimant, 'unverified')
  await expect(claimant.getByText('The provider has not verified your e-mail address.')).toBeVisible()
  await expectAccessible(claimant)
  await claimant.goto('/account')
  await expectHeading(claimant, 'Sign in')

  const owner = await newPage()
  await arriveAs(owner, 'owner')
  await expectHeading(owner, 'Name the publisher')
})

for (const lost of ['state', 'pkce', 'nonce']) {
  test(`a browser without the ${lost} cookie is not signed in`, async ({ page }) => {
    await page.goto('/sign-in')
    await press(page, 'Continue with Sample ID')
    await page.waitForURL('**/interaction/*')
    expect((await page.context().cookies()).map(({ name }) => name)).toContain(COOKIE_PREFIX + lost)
    await page.context().clearCookies({ name: COOKIE_PREFIX + lost })
    await page.getByRole('link', { name: 'newcomer' }).click()
    await expect(page.getByText('Single sign-on did not complete.')).toBeVisible()
  })
}

test('cancelling, or a provider that is down, leads back with a reason', async ({ page }) => {
  await arriveAs(page, 'cancel', '/account')
  await expect(page).toHaveURL('/sign-in?error=failed&next=%2Faccount')
  await expect(page.getByText('Single sign-on did not complete.')).toBeVisible()
  await provider.close()
  await page.goto('/sign-in')
  await press(page, 'Continue with Sample ID')
  await expect(page.getByText('Single sign-on did not complete.')).toBeVisible()
})

test('the callback is throttled', async () => {
  const callback = async () => (await install.wayleave.portal('/api/auth/callback/oidc')).headers.location
  expect(await callback()).toMatch(/error=failed$/)
  await Promise.all(Array.from({ length: 100 }, callback))
  expect(await callback()).toMatch(/error=throttled$/)
})
