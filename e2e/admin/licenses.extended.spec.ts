import { readFile } from 'node:fs/promises'
import { expect, expectAccessible, test } from '../support'
import { expectHeading, press, takeSecret } from '../support/accounts'
import { bodyRows, CRAWLER, expectFieldError, expectToast, field, usePanel } from './panel'

const panel = usePanel()
const PLAN = {
  name: 'Standard',
  allowed_paths: ['/blog/'],
  rate_limit: { requests: 1000, seconds: 1 },
  quota: { requests: 500 },
  approval: 'manual',
}
let licensePath = ''
let key = ''

async function gateSays(secret: string, path = '/blog/'): Promise<string> {
  const reply = await panel.wayleave.gateway(path, { headers: { 'x-api-key': secret } })
  return reply.status === 200 ? 'ok' : reply.json<{ error: { code: string } }>().error.code
}

test.beforeAll(async () => {
  const site = { name: 'News', hosts: ['news.example'], origin: 'sample', mode: 'enforce' }
  await panel.wayleave.api('PUT', '/sites/news', site)
  await panel.wayleave.api('PUT', '/plans/standard', PLAN)
})

test('the queue approves, and declines only with a reason, which the lab is sent', async ({ page }) => {
  const first = await panel.labAsks('First Lab', 'standard', 'Answering questions.')
  await panel.labAsks('Second Lab', 'standard', 'Training.')
  await panel.open(page, '/admin')
  await page.getByRole('link', { name: /2 license requests to answer/ }).click()
  await expect(page.getByRole('article', { name: 'First Lab' })).toContainText('Answering questions.')

  await press(page, 'Approve First Lab')
  await expect(page.getByRole('link', { name: 'License requests 1 waiting' })).toBeVisible()
  await press(page, 'Decline Second Lab')
  await press(page, 'Decline request')
  await expectFieldError(field(page, 'Reason'), /^Required/)
  await field(page, 'Reason').fill('We do not license training.')
  await press(page, 'Decline request')
  await expect(page.getByText('No requests are waiting')).toBeVisible()

  await page.goto(`/admin/licenses/${first.id}`)
  await expect(page.getByRole('region', { name: 'Agreement' })).toContainText(
    /lab1@lab.example\s*With its request, on .* UTC/,
  )
  await page.goto('/admin/outbox?search=declined')
  await press(page, 'Read')
  await expect(page.getByRole('dialog')).toContainText('We do not license training.')
  await expect(page.getByRole('link', { name: 'Open in your mail app' })).toHaveAttribute(
    'href',
    /^mailto:lab2@lab.example\?subject=.*declined&body=.*%0D%0A.*We%20do%20not%20license%20training/,
  )
})

test('a request that a colleague has answered meanwhile says so', async ({ page }) => {
  const { id } = await panel.labAsks('Third Lab', 'standard', 'Indexing.')
  await panel.open(page, '/admin/requests')
  await panel.wayleave.api('POST', `/licenses/${id}/decline`, { reason: 'No.' })
  await press(page, 'Approve Third Lab')
  await expectToast(page, 'This license is ended, so it cannot be approved.')
})

test('a customer added by hand gets a license and a key, whose use shows without a reload', async ({ page }) => {
  await panel.open(page, '/admin/customers')
  await press(page, 'New customer')
  await field(page, 'Name').fill('Offline Deal')
  await field(page, 'Contact e-mail').fill('Deals@Lab.Example')
  await press(page, 'Add customer')
  await expectHeading(page, 'Offline Deal')
  await press(page, 'Grant a license')
  await field(page, 'Plan').selectOption('standard')
  await press(page, 'Grant license')
  await expectHeading(page, 'Offline Deal · Standard')
  licensePath = new URL(page.url()).pathname

  await press(page, 'New key')
  await field(page, 'Name').fill('Crawler')
  await page.getByText('Narrow where it works').click()
  await field(page, 'Address ranges').fill('127.0.0.0/99')
  await page.getByText('Narrow where it works').click()
  await press(page, 'Create key')
  await expectFieldError(field(page, 'Address ranges'), /is not an address or a range/)
  await field(page, 'Address ranges').fill('127.0.0.0/8')
  await press(page, 'Create key')
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write'])
  await press(page, 'Copy API key')
  await expectAccessible(page)
  key = await takeSecret(page)
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(key)

  expect([await gateSays(key), await gateSays(key), await gateSays(key, '/docs/')]).toEqual([
    'ok',
    'ok',
    'not_licensed',
  ])
  await expect(page.getByRole('region', { name: 'Usage' })).toContainText('2 of 500 billable requests')
  await expect(bodyRows(page, 'Recent refusals')).toHaveText([/\/docs\/.*Outside the license/])
})

test("an override is shown against the plan's value, and holds at the gate until it is taken off", async ({ page }) => {
  await panel.open(page, `${licensePath}/overrides`)
  await field(page, 'Override allowed paths').check()
  await field(page, 'Allowed paths').fill('/docs/')
  await field(page, 'Override quota').check()
  await field(page, 'Monthly quota').fill('')
  await press(page, 'Save overrides')
  const covers = page.getByRole('region', { name: 'What it covers' })
  await expect(covers).toContainText('/docs/ NegotiatedOn the plan: /blog/')
  await expect(covers).toContainText('No quota NegotiatedOn the plan: 500 requests a month')
  expect([await gateSays(key), await gateSays(key, '/docs/')]).toEqual(['not_licensed', 'ok'])

  await page.getByRole('link', { name: 'Edit overrides' }).click()
  await field(page, 'Override allowed paths').uncheck()
  await press(page, 'Save overrides')
  await expect(covers.getByText('Negotiated')).toHaveCount(1)
  expect(await gateSays(key)).toBe('ok')
})

test('suspending stops the next request, and resuming lets it in', async ({ page }) => {
  await panel.open(page, licensePath)
  await press(page, 'Suspend')
  await field(page, 'Reason').fill('Unpaid.')
  await press(page, 'Suspend license')
  await expectToast(page, 'Suspended the Standard license of Offline Deal.')
  expect(await gateSays(key)).toBe('license_inactive')
  await expect(bodyRows(page, 'API keys')).toHaveText([/License suspended/])
  await page.goto(`/admin/keys?search=${key.slice(0, 12)}`)
  await expect(bodyRows(page, 'API keys')).toHaveText([/License suspended/])
  await page.goBack()
  await press(page, 'Resume')
  await expectToast(page, 'Resumed')
  expect(await gateSays(key)).toBe('ok')
})

test('traffic and the ledger agree with what was sent; the ledger pages, filters and exports', async ({ page }) => {
  for (let n = 0; n < 105; n++) await panel.wayleave.gateway(`/page-${n}`, { headers: CRAWLER })
  await expect.poll(() => panel.services.db.event.count({ where: { crawler: 'GPTBot' } })).toBe(105)

  await panel.open(page, '/admin/traffic')
  await expect(bodyRows(page, 'Traffic by crawler').filter({ hasText: 'GPTBot' }).getByRole('cell')).toHaveText([
    'GPTBot',
    '105',
    '0',
    '0',
    '105',
    '0',
    /B$/,
  ])
  await page.getByText('Show as a table').click()
  await expect(bodyRows(page, 'Requests by day')).toHaveCount(30)
  await page.getByRole('navigation', { name: 'Breakdown' }).getByRole('link', { name: 'Customers' }).click()
  await expect(bodyRows(page, 'Traffic by customer').getByRole('cell')).toHaveText([
    'Offline Deal',
    '8',
    '5',
    '0',
    '3',
    '0',
    /B$/,
  ])
  await page.goBack()
  await page.getByRole('link', { name: 'GPTBot' }).click()

  const rows = bodyRows(page, 'Requests')
  await expect(page.getByText('50 of 105 results')).toBeVisible()
  await page.getByRole('link', { name: 'Next' }).click()
  await expect(rows.first()).toContainText('/page-54')
  await page.getByRole('link', { name: 'Next' }).click()
  await expect(rows).toHaveCount(5)
  await page.getByRole('link', { name: 'Previous' }).click()
  await expect(rows.first()).toContainText('/page-54')

  await page.getByRole('searchbox').fill('page-10')
  await expect(rows).toHaveCount(6)
  const download = page.waitForEvent('download')
  await page.getByRole('link', { name: 'Export CSV' }).click()
  const lines = (await readFile(await (await download).path(), 'utf8')).trim().split('\r\n')
  expect(lines.slice(1).map((line) => /\/page-\d+/.exec(line)?.[0])).toEqual(
    [104, 103, 102, 101, 100, 10].map((n) => `/page-${n}`),
  )

  await field(page, 'Outcome').selectOption('Licensed')
  await page.getByRole('link', { name: 'Clear filters' }).click()
  await expect(page.getByText('50 of 113 results')).toBeVisible()
  await expect(page.getByRole('searchbox')).toHaveValue('')
})

test('a bad filter in the URL gets a message, on the page and from the export', async ({ page }) => {
  await panel.open(page, '/admin')
  for (const path of [
    'traffic?from=soon',
    'ledger/export?from=2001-01-01',
    'licenses?status=lost',
    'audit?cursor=%00',
  ]) {
    await page.goto(`/admin/${path}`)
    await expect(page.getByText('These filters cannot be used')).toBeVisible()
  }
})

test('a key is rotated with an overlap; a leaked one is found by pasting it, which stays out of the URL', async ({
  page,
}) => {
  await panel.open(page, licensePath)
  await press(page, 'Rotate Crawler')
  await press(page, 'Rotate key')
  const next = await takeSecret(page)
  expect([await gateSays(key), await gateSays(next)]).toEqual(['ok', 'ok'])

  await page.setViewportSize({ width: 1024, height: 768 })
  await page.goto('/admin/keys')
  await expect(page.getByRole('button', { name: 'Revoke Crawler' }).first()).toBeInViewport({ ratio: 1 })
  await page.getByRole('searchbox').fill(key)
  await expect(bodyRows(page, 'API keys')).toHaveText([/Rotating out/])
  expect(new URL(page.url()).search).toBe(`?search=${key.slice(0, 12)}`)
  await press(page, 'Revoke Crawler')
  await press(page, 'Revoke key')
  await expectToast(page, 'Revoked the key Crawler.')
  expect([await gateSays(key), await gateSays(next)]).toEqual(['invalid_key', 'ok'])
  key = next
})

test('ending a license is final, and its history names who did what', async ({ page }) => {
  await panel.open(page, licensePath)
  await press(page, 'End')
  await press(page, 'Cancel')
  expect(await gateSays(key)).toBe('ok')
  await press(page, 'End')
  await press(page, 'End license')
  await expectToast(page, 'Ended')
  expect(await gateSays(key)).toBe('license_inactive')
  await expect(page.getByRole('button', { name: /^(Resume|New key|Rotate)/ })).toHaveCount(0)

  await page.getByRole('link', { name: 'History' }).click()
  const actions = ['ended', 'resumed', 'suspended', 'overridden', 'overridden', 'granted']
  await expect(bodyRows(page, 'Audit log')).toHaveText(
    actions.map((action) => new RegExp(`license.${action}admin@publisher.example`)),
  )
})
