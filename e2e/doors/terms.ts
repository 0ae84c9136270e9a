import type { Page } from '@playwright/test'
import { expectFieldError, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { press, signIn } from '../support/accounts'

const HOST = 'terms.example'

/** Needs the install's owner, who changes a site's protocols and sees the gateway and the preview follow. */
export async function termsSteps(page: Page, { wayleave }: Install): Promise<void> {
  const site = { name: 'Sample Terms', hosts: [HOST], origin: 'sample', mode: 'enforce', public_url: `https://${HOST}` }
  await wayleave.api('PUT', '/sites/terms', site)
  await wayleave.api('PUT', '/plans/terms-metered', {
    name: 'Terms metered',
    sites: ['terms'],
    allowed_paths: ['/blog/'],
    rate_limit: { requests: 100, seconds: 60 },
    price: { per_request: '0.004' },
  })
  const served = async (path: string) => (await wayleave.gateway(path, { headers: { host: HOST } })).text
  const shown = () => page.getByRole('tabpanel').locator('pre').first().textContent()

  await page.goto('/admin/sites/terms/protocols')
  if (page.url().includes('/sign-in')) await signIn(page)
  expect(await shown()).toBe(await served('/license.xml'))

  await field(page, 'Encrypted paths').fill('data')
  await page.getByRole('radio', { name: 'Everyone' }).check()
  await expect(page.getByText('Nobody can read these paths in a browser')).toBeVisible()
  await press(page, 'Save protocols')
  await expectFieldError(field(page, 'Encrypted paths'), /Start a path with \//)
  await expectAccessible(page)

  await field(page, 'Encrypted paths').fill('/data/')
  await press(page, 'Save protocols')
  await expectToast(page, 'Saved the protocols.')
  await expect.poll(shown).toContain('encrypted="true"')
  expect(await shown()).toBe(await served('/license.xml'))

  await page.getByRole('tab', { name: 'robots.txt' }).click()
  await expect.poll(shown).toBe(await served('/robots.txt'))
  const [rule] = JSON.parse(await served('/.well-known/tdmrep.json'))
  expect(await (await page.request.get(rule['tdm-policy'])).json()).toMatchObject({ '@type': 'Offer' })
}
