import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { freePort } from '@/lib/runtime/ports'
import { expect, expectAccessible, test } from '../support'
import { expectHeading, press, takeSecret } from '../support/accounts'
import { bodyRows, CRAWLER, expectFieldError, expectToast, field, usePanel } from './panel'

const panel = usePanel()
const origin = createServer((request, response) =>
  response.end(`secret: ${String(request.headers['x-wayleave-secret'])}`),
)
const originUrl = () => `http://127.0.0.1:${(origin.address() as AddressInfo).port}`

test.beforeAll(() => once(origin.listen(0, '127.0.0.1'), 'listening'))
test.afterAll(() => {
  origin.close()
})

test('an empty install says what to do on every list', async ({ page }) => {
  await panel.open(page, '/admin')
  await expect(page.getByRole('region', { name: 'To do' }).getByRole('link')).toHaveText([
    /Add a site/,
    /List a plan/,
    /No mail server/,
  ])
  await expectAccessible(page)
  for (const [link, advice] of [
    ['Ledger', 'Point a site at the gateway'],
    ['License requests', 'Send them its address'],
    ['Customers', 'add the customer and grant it a license'],
    ['Licenses', 'You can also grant one'],
    ['Keys', 'You can make one for them'],
    ['Plans', 'Add a plan'],
    ['Sites', 'Add a site’s host name'],
  ] as const) {
    const item = page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: link, exact: true })
    await item.click()
    await expect(page.getByRole('main')).toContainText(advice)
    await expect(item).toHaveAttribute('aria-current', 'page')
  }
})

test('the site form keeps what was typed, points at each fault, and tests the origin without saving', async ({
  page,
}) => {
  await panel.open(page, '/admin/sites/-/new')
  await field(page, 'Host names').fill('News.Example\nnews.example/blog')
  await field(page, 'Origin').fill(`http://127.0.0.1:${await freePort()}`)
  await page.getByLabel('Accept keys in').check()
  await press(page, 'Add site')
  await expectFieldError(field(page, 'Name'), /^Required/)
  await expect(field(page, 'Host names')).toHaveAccessibleDescription(/^Entry 2: Use a host name/)
  await expect(field(page, 'Host names')).toHaveValue('News.Example\nnews.example/blog')
  await expectAccessible(page)

  await press(page, 'Test connection')
  await expect(page.getByText('Nothing is listening at')).toBeVisible()
  await field(page, 'Origin').fill(originUrl())
  await press(page, 'Test connection')
  await expect(page.getByText('The origin answered 200.')).toBeVisible()
  expect(await panel.wayleave.api('GET', '/sites')).toMatchObject({ total: 0 })

  // "new" must work as a slug like any other.
  await field(page, 'Name').fill(' New ')
  await field(page, 'Host names').fill('News.Example, www.news.example')
  await field(page, 'Name').press('Enter')
  await expectHeading(page, 'New')
  expect(await panel.wayleave.api('GET', '/sites/new')).toMatchObject({
    hosts: ['news.example', 'www.news.example'],
    mode: 'shadow',
    allow_query_key: true,
  })
})

test('a shared secret is shown once, reaches the origin, and outlasts other changes to the site', async ({ page }) => {
  await panel.open(page, '/admin/sites/new')
  await press(page, 'Set a secret')
  await press(page, 'Save secret')
  const secret = await takeSecret(page)
  expect((await panel.wayleave.gateway('/', { headers: CRAWLER })).text).toBe(`secret: ${secret}`)

  await press(page, 'Start enforcing')
  await press(page, 'Enforce')
  await expectToast(page, 'New is now in enforce mode.')
  expect((await panel.wayleave.gateway('/', { headers: CRAWLER })).status).toBe(401)

  await page.getByRole('link', { name: 'Edit site' }).click()
  await field(page, 'Name').fill('News')
  await press(page, 'Save site')
  await expectHeading(page, 'News')
  expect((await panel.wayleave.gateway('/')).text).toBe(`secret: ${secret}`)
  expect(await panel.wayleave.api('GET', '/sites/new')).toMatchObject({ mode: 'enforce', allow_query_key: true })
  await page.reload()
  expect(await page.content()).not.toContain(secret)
})

test('a plan takes numbers and money as people type them, and asks about an ambiguous amount', async ({ page }) => {
  await panel.open(page, '/admin/plans/-/new')
  await field(page, 'Name').fill('Archive Access')
  await field(page, 'News').check()
  await field(page, 'Allowed paths').fill(' /blog/ \n\n/docs/*')
  await field(page, 'Forbidden paths').fill('/docs/internal/*')
  await field(page, 'Any AI use').uncheck()
  await field(page, 'AI answers').check()
  await field(page, 'Rate limit').fill('1,000')
  await field(page, 'Per').selectOption('Another span')
  await field(page, 'Span in seconds').fill('90')
  await field(page, 'Monthly quota').fill('50 000')
  await field(page, 'Past the quota').selectOption('overage')
  await field(page, 'Base fee').fill('1.250')
  await field(page, 'Currency').fill('usd')
  await field(page, 'Per 1,000 over quota').fill('5')
  await field(page, 'Per request').fill('.001')
  await field(page, 'Per GB').fill('0,10')
  await field(page, 'Terms text').fill('First terms.\nSecond line.')
  await field(page, 'Private').check()
  await press(page, 'Add plan')
  await expectFieldError(field(page, 'Base fee'), /^Do you mean 1250 or 1.2500/)

  await field(page, 'Base fee').fill(' $1,250.00 ')
  await press(page, 'Add plan')
  await expectHeading(page, 'Archive Access')
  expect(await panel.wayleave.api('GET', '/plans/archive-access')).toMatchObject({
    sites: ['new'],
    allowed_paths: ['/blog/', '/docs/*'],
    forbidden_paths: ['/docs/internal/*'],
    uses: ['ai-input'],
    rate_limit: { requests: 1000, seconds: 90 },
    quota: { requests: 50_000, on_exceed: 'overage' },
    price: { currency: 'USD', base: '1250.00', overage_per_1000: '5.00', per_request: '0.001', per_gb: '0.10' },
    terms: 'First terms.\nSecond line.',
    listing: 'private',
    approval: 'manual',
  })
})

test('saving a plan untouched makes no version; a change does, and the old one stays readable', async ({ page }) => {
  await panel.open(page, '/admin/plans/archive-access/edit')
  await press(page, 'Save plan')
  await expectToast(page, 'Saved Archive Access, version 1.')

  await page.getByRole('link', { name: 'Edit plan' }).click()
  await field(page, 'Terms text').fill('Later terms.')
  await press(page, 'Save plan')
  await expect(bodyRows(page, 'Versions')).toHaveText([/Version 2/, /Version 1/])
  await press(page, 'View version 1')
  await expect(page.getByRole('dialog')).toContainText('First terms.')
  await page.keyboard.press('Escape')

  await press(page, 'Archive')
  await press(page, 'Archive plan')
  await press(page, 'Restore')
  await expectToast(page, 'Restored Archive Access.')
})

test('a new plan cannot overwrite one with the same slug', async ({ page }) => {
  await panel.open(page, '/admin/plans/-/new')
  await field(page, 'Name').fill('archive access')
  await press(page, 'Add plan')
  await expectFieldError(field(page, 'Slug'), /Archive Access already has this slug/)
})

test('a site is deleted only once no plan names it', async ({ page }) => {
  await panel.open(page, '/admin/sites/new')
  await press(page, 'Delete')
  await expect(page.getByRole('dialog')).toContainText('stops serving news.example')
  await press(page, 'Delete site')
  await expect(page.getByRole('dialog').getByRole('alert')).toHaveText(/The plan Archive Access names this site/)

  const everySite = { name: 'Archive Access', allowed_paths: ['*'], rate_limit: { requests: 1, seconds: 1 } }
  await panel.wayleave.api('PUT', '/plans/archive-access', everySite)
  await press(page, 'Delete site')
  await expect(page.getByText('No sites yet')).toBeVisible()
  await page.goto('/admin/sites/new')
  await expectHeading(page, 'Not found')
})
