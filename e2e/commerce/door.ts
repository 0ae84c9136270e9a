import type { Page } from '@playwright/test'
import { itemOf } from '@/test/ucp/buying'
import { startPlatform } from '@/test/ucp/platform'
import { bodyRows, expectFieldError, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'

/** Needs a page that is signed in as an admin. It leaves UCP's settings as they were. */
export async function platformSteps(page: Page, { wayleave }: Install): Promise<void> {
  const profileUrl = `${wayleave.portalUrl}/.well-known/ucp`
  const plan = { name: 'Doorway', allowed_paths: ['*'], rate_limit: { requests: 100, seconds: 60 } }
  const body = itemOf(await wayleave.api('PUT', '/plans/doorway', plan))
  const platform = await startPlatform(profileUrl)
  const { origin } = new URL(platform.profileUrl)
  const open = async (signs: boolean) => (await platform.send('create_checkout', { body, signs })).status
  try {
    await platform.call('create_checkout', { body, signs: true, transport: 'mcp' })
    await page.goto(`${wayleave.portalUrl}/admin/agents/platforms`)
    await expect(field(page, 'profile URL')).toHaveText(profileUrl)
    await expect(page.getByText('PORTAL_URL is not HTTPS.')).toBeVisible()
    await expect(bodyRows(page, 'What the profile offers').filter({ hasText: 'License terms' })).toContainText(
      'Left out',
    )
    const row = bodyRows(page, 'Platforms').filter({ hasText: platform.profileUrl })
    await expect(row).toContainText('Allowed')

    await field(page, 'Take only signed checkouts').check()
    await page.getByRole('button', { name: 'Save' }).click()
    await expectToast(page, 'Saved.')
    expect([await open(false), await open(true)]).toEqual([401, 201])

    await page.getByRole('button', { name: 'Block a platform' }).click()
    const submit = page.getByRole('dialog').getByRole('button', { name: 'Block platform' })
    await field(page, 'Origin').fill('*.platform.example')
    await submit.click()
    await expectFieldError(field(page, 'Origin'), /no wildcard/)
    await expectAccessible(page)
    await field(page, 'Origin').fill(platform.profileUrl)
    await submit.click()
    await expect(row).toContainText('Blocked')
    expect(await open(true)).toBe(403)

    await page.getByRole('button', { name: `Unblock ${origin}` }).click()
    await expect(row).toContainText('Allowed')
    expect(await open(true)).toBe(201)
  } finally {
    await wayleave.api('PATCH', '/ucp-settings', { require_signature: false })
    await platform.close()
  }
}
