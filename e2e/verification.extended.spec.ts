import { savePolicy } from '@/lib/policy/versions'
import { runCommand, WAYLEAVE } from '@/test/command'
import { listerPolicy, startRangeServer } from '@/test/range-server'
import { bodyRows, expectToast, usePanel } from './admin/panel'
import { expect, expectAccessible, test } from './support'

const panel = usePanel({ env: { TRUSTED_PROXIES: '127.0.0.1' } })

const crawl = async (address: string, userAgent = 'Lister') =>
  (await panel.wayleave.gateway('/', { headers: { 'user-agent': userAgent, 'x-forwarded-for': address } })).status

test('an admin follows an address list through a bad refresh and a good one, and is told of a CDN', async ({
  page,
}) => {
  const { wayleave, services } = panel
  const server = await startRangeServer()
  const url = server.publish('/lister.json', ['203.0.113.0/24'])
  server.answer('/', 'Tides')
  server.answer('/robots.txt', 'User-agent: *\nDisallow: /drafts\n')
  const site = { name: 'The Quay', hosts: ['quay.example'], origin: server.origin, mode: 'enforce' }
  await wayleave.api('PUT', '/sites/quay', site)
  await savePolicy(services.system, 'quay', { text: listerPolicy([url]) })
  await expect.poll(() => crawl('203.0.113.1')).toBe(200)

  await panel.open(page, '/admin/verification')
  await expect(page.getByText('The operators’ lists are off')).toBeVisible()
  const row = bodyRows(page, 'Address lists').filter({ hasText: 'Lister' })
  await expect(row).toContainText('Fresh')

  server.answer('/lister.json', '<html>Back soon</html>')
  await row.getByRole('button', { name: 'Refresh now' }).click()
  await expect(row).toContainText('The last refresh failed. It is a web page')
  expect([await crawl('203.0.113.1'), await crawl('198.51.100.1')]).toEqual([200, 403])

  server.publish('/lister.json', ['198.51.100.0/24', '2001:db8::/32'])
  await row.getByRole('button', { name: 'Refresh now' }).click()
  await expectToast(page, 'Fetched 2 ranges')
  expect([await crawl('203.0.113.1'), await crawl('198.51.100.1')]).toEqual([403, 200])
  const command = runCommand([...WAYLEAVE, 'verifiers', 'status', '--json'], wayleave.env, wayleave.cwd)

  await page.getByRole('link', { name: 'robots.txt' }).click()
  await page.getByRole('button', { name: 'Read now' }).click()
  await expect(bodyRows(page, 'robots.txt files')).toContainText('1 rule')

  await page.getByRole('link', { name: 'Checks' }).click()
  await page.getByRole('link', { name: 'Lister' }).click()
  await expect(page.getByRole('figure', { name: 'Outcomes by day' })).toContainText(/Impostor\s*2/)

  const names = ['Googlebot/2.1', 'bingbot/2.0', 'GPTBot/1.2']
  await Promise.all(Array.from({ length: 200 }, (_, n) => crawl(`162.158.0.${n}`, names[n % 3])))
  await expect.poll(async () => (await wayleave.api('GET', '/verification/proxies')).total).toBe(1)
  await panel.open(page, '/admin/verification', 'viewer')
  await expect(page.getByText('The Quay seems to be behind Cloudflare')).toBeVisible()
  await expect(page.getByText(/^TRUSTED_PROXIES=127\.0\.0\.1\/32,.*162\.158\.0\.0\/15/)).toBeVisible()
  await expect(page.getByRole('button', { name: 'Refresh now' })).toHaveCount(0)
  await expectAccessible(page)

  expect(await command.status).toBe(0)
  expect(JSON.parse(command.stdout()).sources[0]).toMatchObject({ url, state: 'fresh', ranges: 2 })
  server.close()
})
