import type { Page } from '@playwright/test'
import { expect, expectAccessible, type Install } from '../support'
import { press } from '../support/accounts'

/** The set-up check, on a site of its own. `page` must be signed in as an admin. */
export async function checkSetupSteps(page: Page, { wayleave }: Install): Promise<void> {
  const site = { name: 'Sample Pier', hosts: ['pier.localhost'], origin: 'sample', mode: 'enforce' }
  await wayleave.api('PUT', '/sites/pier', site)
  await page.goto('/admin/sites/pier')
  const finding = (title: string) =>
    page.getByRole('list', { name: 'Findings' }).getByRole('listitem').filter({ hasText: title })

  await page.getByLabel('Page', { exact: true }).fill('news')
  await press(page, 'Check my set-up')
  await expect(page.getByText('Use a path such as')).toBeVisible()

  await page.getByLabel('Page', { exact: true }).fill('/')
  await press(page, 'Check my set-up')
  await expect(page.getByText('It works, with 1 warning')).toBeVisible()
  await expect(finding('An AI crawler meets the gate')).toContainText('Passed')
  await expect(finding('plain HTTP')).toContainText('Put a proxy with a certificate in front')
  await expectAccessible(page)
}
