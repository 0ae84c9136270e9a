import { freePort } from '@/lib/runtime/ports'
import { logOf } from '@/test/log-lines'
import { expect, expectAccessible, test } from '../support'
import { expectHeading } from '../support/accounts'
import { usePanel } from './panel'

const panel = usePanel()

test('the system page is calm, until an origin fails and the whole panel says so', async ({ page }) => {
  const { wayleave } = panel
  await panel.open(page, '/admin/system', 'viewer')
  await expect(page.getByText('All is well')).toBeVisible()
  await expect(page.getByRole('table', { name: 'Processes' }).getByText('Running')).toHaveCount(3)
  await expect(page.getByRole('link', { name: 'System needs attention' })).toHaveCount(0)

  const origin = `http://127.0.0.1:${await freePort()}`
  await wayleave.api('PUT', '/sites/news', { name: 'News', hosts: ['news.example'], origin, mode: 'enforce' })
  for (const path of ['/a', '/b', '/c']) await wayleave.gateway(path)
  await expect.poll(() => wayleave.api('GET', '/system'), { timeout: 30_000 }).toMatchObject({ status: 'serious' })
  await page.goto('/admin')
  await expect(page.getByRole('link', { name: 'System needs attention' })).toBeVisible()
  await page.getByRole('link', { name: 'See what to do' }).click()
  await expect(page.getByRole('region', { name: 'Needs attention' })).toContainText(
    'The origin of the site news is failing',
  )
  await expectAccessible(page)
})

test('a page that fails after a link names the request that failed, as the log does', async ({ page }) => {
  const { pool } = panel.services
  await panel.open(page, '/admin/system')
  await pool.query('ALTER TABLE audit_entries RENAME TO audit_away')
  await page.getByRole('link', { name: 'Audit log' }).click()
  await expectHeading(page, 'This page could not be loaded')
  await pool.query('ALTER TABLE audit_away RENAME TO audit_entries')
  const logged = logOf(panel.wayleave.command).lines.findLast(({ level }) => level === 'error')
  await expect(page.getByRole('main')).toContainText(`Request id: ${logged?.request_id}`)
})
