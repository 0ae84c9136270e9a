import { readFileSync } from 'node:fs'
import type { Page } from '@playwright/test'
import { createUser } from '@/lib/identity/users'
import { linesIn } from '@/test/bulk'
import { createTestServices } from '@/test/services'
import { bodyRows, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, sampleLogin } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

/** Needs the install's owner, and leaves the page signed in as that owner. It makes a site, a plan and a lab of its own. */
export async function bulkSteps(page: Page, { wayleave }: Install, look = async (_name: string) => {}): Promise<void> {
  await wayleave.api('PUT', '/sites/cargo', {
    name: 'Sample Cargo',
    hosts: ['cargo.example'],
    origin: 'sample',
    mode: 'enforce',
  })
  const posts = [1, 2, 3, 4].map((number) => ({ url: `/crates/${number}`, text: `Sample crate ${number}.` }))
  await wayleave.api('POST', '/sites/cargo/posts/batch', { posts })
  const terms = { delivery: { bulk: true }, quota: { requests: 3 }, price: { per_request: '0.25' } }
  const lab = await wayleave.license({ name: 'Freight', listing: 'private', sites: ['cargo'], ...terms })
  const services = await createTestServices({ config: { databaseUrl: wayleave.env.DATABASE_URL } })
  async function openAs(email: string, path: string) {
    await page.context().clearCookies()
    await giveSignInCookie(page, services.system, wayleave.portalUrl, email)
    await page.goto(path)
  }

  try {
    const login = sampleLogin('freight')
    await createUser(services.system, { ...login, customer_id: lab.customerId })
    await openAs(login.email, '/dashboard/bulk')
    await press(page, 'Order a delivery')
    await look('order')
    await press(page, 'Build it')
    await expect(page.getByText('It does not fit in what is left of the quota')).toBeVisible()
    await expect(page.getByRole('link', { name: /^Download 0/ })).toHaveCount(0)
    await expectAccessible(page)
    await look('misfit')

    await press(page, 'Order what fits')
    await expect(field(page, 'Pay at most (USD)')).toHaveValue('0.75')
    await press(page, 'Accept the cost')
    await expectToast(page, 'Accepted the cost.')
    const downloading = page.waitForEvent('download')
    await page.getByRole('link', { name: 'Download 00001-posts.jsonl.gz' }).click()
    const download = await downloading
    const file = readFileSync(await download.path())
    expect(linesIn(file)).toHaveLength(3)
    const resumed = await page.request.get(download.url(), { headers: { range: 'bytes=100-' } })
    expect([resumed.status(), resumed.headers()['content-length']]).toEqual([206, String(file.length - 100)])
    expect(await wayleave.api('GET', `/licenses/${lab.id}/usage`)).toMatchObject({ requests: 3 })
    await look('accepted')

    await openAs(OWNER.email, `/admin/catalog/deliveries?license_id=${lab.id}`)
    await look('staff-list')
    await bodyRows(page, 'Bulk deliveries').filter({ hasText: '$0.75' }).getByRole('link').click()
    await expectHeading(page, 'The first posts')
    await expect(page.getByRole('link', { name: /^Download 0/ })).toHaveCount(0)
    await look('staff')
    await press(page, 'Delete')
    await press(page, 'Delete files')
    await expect(bodyRows(page, 'Bulk deliveries').filter({ hasText: '$0.75' })).toContainText('Deleted')
  } finally {
    await services.close()
  }
}
