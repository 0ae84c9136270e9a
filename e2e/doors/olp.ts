import type { Page } from '@playwright/test'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, signIn, takeSecret } from '../support/accounts'

/** Needs the install's owner. It makes a site, a plan and a lab of its own. */
export async function licenseTokenSteps(page: Page, { wayleave }: Install): Promise<void> {
  const site = { name: 'Token Times', hosts: ['tokens.example'], origin: 'sample', mode: 'enforce' }
  await wayleave.api('PUT', '/sites/tokens', site)
  await wayleave.api('PUT', '/sites/tokens/protocols', { encrypted_paths: ['/docs/'] })
  const limits = { allowed_paths: ['/blog/'], rate_limit: { requests: 100, seconds: 60 } }
  await wayleave.api('PUT', '/plans/tokens', { name: 'By token', listing: 'private', sites: ['tokens'], ...limits })
  const lab = await wayleave.api<{ id: string }>('POST', '/customers', {
    name: 'Token Lab',
    email: 'lab@tokens.example',
  })
  const license = await wayleave.api<{ id: string }>('POST', '/licenses', { customer_id: lab.id, plan: 'tokens' })

  const clientsPage = `/admin/licenses/${license.id}/clients`
  await page.goto(clientsPage)
  if (page.url().includes('/sign-in')) await signIn(page, OWNER)
  await expectHeading(page, 'Token clients')
  await press(page, 'New client')
  await page.getByLabel('Name', { exact: true }).fill('Sample crawler')
  await press(page, 'Create client')
  await expect(page.getByRole('dialog')).toContainText('/olp/tokens/token')
  const client_secret = await takeSecret(page)
  const client_id = await page.getByRole('table').getByText(/^cli_/).innerText()
  await expectAccessible(page)

  async function newToken(): Promise<string> {
    const form = { grant_type: 'client_credentials', license: '<license/>', resource: '/*', client_id, client_secret }
    return (await (await page.request.post('/olp/tokens/token', { form })).json()).access_token
  }
  async function statusWith(token: string): Promise<number> {
    const headers = { authorization: `License ${token}` }
    return (await page.request.get('/licensed-content/blog/?site=tokens', { headers })).status()
  }
  const first = await newToken()
  expect(await statusWith(first)).toBe(200)

  await page.goto('/admin/settings/token-keys')
  await expectAccessible(page)
  await press(page, 'Rotate the keys of Token Times')
  await press(page, 'Rotate keys')
  await expect(
    page
      .getByRole('row', { name: /Token Times/ })
      .getByRole('cell')
      .nth(2),
  ).toHaveText('2')
  await page
    .getByRole('row', { name: /Current/ })
    .getByRole('button', { name: /^Mark compromised/ })
    .click()
  await page.getByRole('dialog').getByRole('button', { name: 'Mark compromised' }).click()
  await expect(page.getByRole('cell', { name: 'Compromised', exact: true })).toBeVisible()
  const second = await newToken()
  expect([await statusWith(first), await statusWith(second)]).toEqual([401, 200])
  expect((await (await page.request.get('/.well-known/jwks.json/platform')).json()).keys).toHaveLength(1)

  await page.goto(clientsPage)
  await press(page, 'Revoke Sample crawler')
  await press(page, 'Revoke client')
  await expect(page.getByRole('cell', { name: 'Revoked' })).toBeVisible()
  expect(await statusWith(second)).toBe(401)
}
