import type { Page } from '@playwright/test'
import type { ImportView } from '@/lib/catalog/imports/schemas'
import { SAMPLE_PAGES } from '@/lib/catalog/origin/sample-pages'
import { MAX_BODY_BYTES } from '@/lib/runtime/portal/body-limits'
import { bodyRows, expectFieldError, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, press } from '../support/accounts'

const MARKUP = '<img src=x onerror=alert(1)>'
const CSV = `url,title,text,status\n/notes/a,First note,Sample text.,published\n/notes/b,Next note,Not yet.,draft\n${MARKUP.replace('<', 'x:<')},Bad,Text.,published\n`
const WORKER = { timeout: 30_000 }

/** Needs a page that is signed in as an admin or the owner. */
export async function importSteps(page: Page, { wayleave }: Install): Promise<void> {
  const site = { name: 'Sample Gazette', hosts: ['gazette.example'], origin: 'sample', mode: 'enforce' }
  await wayleave.api('PUT', '/sites/gazette', site)
  const dialog = page.getByRole('dialog')
  const count = (name: string) => page.getByRole('term').filter({ hasText: name }).locator('+ dd')

  // Only the built product shows that a body gets past both its server's limit and Next's.
  const body = Buffer.from(
    `{"version": "https://jsonfeed.org/version/1.1", "items": [${`{"url": "/long", "title": "Long", "content_text": "Sample text.", "_pad": "${'x'.repeat(MAX_BODY_BYTES / 2)}"},`.repeat(3).slice(0, -1)}]}`,
  )
  const headers = {
    authorization: `Bearer ${wayleave.env.ADMIN_TOKEN}`,
    'content-type': 'application/x-www-form-urlencoded',
  }
  const large = await wayleave.portal('/api/v1/sites/gazette/imports', { method: 'POST', headers, body })
  expect(large.json()).toMatchObject({ status: 'queued', progress: { bytes: body.length } })

  await page.goto('/admin/catalog/sources')
  await press(page, 'Add source')
  await field(page, 'Site').last().selectOption('gazette')
  await field(page, 'Address').fill('ftp://gazette.example/sitemap.xml')
  await press(page, 'Add and import')
  await expectFieldError(field(page, 'Address'), /http or https/)
  await expectAccessible(page)
  await field(page, 'Address').fill('/sitemap.xml')
  await press(page, 'Add and import')
  await expect(count('Created')).toHaveText(String(SAMPLE_PAGES.length), WORKER)
  await expect(page.getByText('Done', { exact: true })).toBeVisible()
  await expect(page.getByText('No rows to report')).toBeVisible()

  await page.getByRole('link', { name: 'See source' }).click()
  await press(page, 'Pause')
  await expectToast(page, 'Paused the schedule.')
  await press(page, 'Import now')
  await expect(count('Unchanged')).toHaveText(String(SAMPLE_PAGES.length), WORKER)

  await page.getByRole('main').getByRole('link', { name: 'Imports', exact: true }).click()
  await press(page, 'Import file')
  await expectFieldError(field(page, 'File'), /Choose a file/)
  await field(page, 'File').setInputFiles({ name: 'notes.csv', mimeType: 'text/csv', buffer: Buffer.from(CSV) })
  await field(page, 'Site').first().selectOption('gazette')
  await press(page, 'Import file')
  await expectHeading(page, 'notes.csv')
  await expect(bodyRows(page, 'Reported rows')).toHaveText([/It is a draft/, /onerror=alert/], WORKER)
  await expect(count('Created')).toHaveText('1')
  await expectAccessible(page)

  const forged = await page.request.put(`${page.url()}/parts/1`, {
    data: 'x',
    headers: { origin: 'https://other.example' },
  })
  expect(forged.status()).toBe(403)
  await press(page, 'Delete')
  await dialog.getByRole('button', { name: 'Delete report' }).click()
  await expectToast(page, 'Deleted the report.')
  await expect
    .poll(() => wayleave.api<ImportView>('GET', `/imports/${large.json().id}`), WORKER)
    .toMatchObject({ status: 'done' })
}
