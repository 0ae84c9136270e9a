import type { Page } from '@playwright/test'
import { bodyRows } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading } from '../support/accounts'

/** Needs no sign-in. A test install's host can name no extension, so the page must say why. */
export async function licenseExtensionSteps(page: Page, { wayleave }: Install): Promise<void> {
  await page.goto('/docs/ucp-license')
  await expectHeading(page, 'UCP license extension')
  await expect(page.getByRole('region', { name: 'With UCP 2026-08-25' })).toContainText(
    'takes its name from PORTAL_URL',
  )
  await expect(bodyRows(page, 'Members').filter({ hasText: 'paths.forbidden' })).toContainText('list of strings')
  await expectAccessible(page)

  const schema = await page.request.get(`${wayleave.portalUrl}/ucp/schemas/2026-08-25/license.json`)
  expect([schema.status(), (await schema.json()).error.message]).toEqual([404, expect.stringContaining('PORTAL_URL')])
}
