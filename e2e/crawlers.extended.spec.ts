import type { Page } from '@playwright/test'
import { SAMPLE_USER_AGENTS } from '@/lib/policy/sample-clients'
import { savePolicy } from '@/lib/policy/versions'
import { ruleOf } from '@/test/policies'
import { bodyRows, expectFieldError, expectToast, field, usePanel } from './admin/panel'
import { expect, expectAccessible, test } from './support'

const panel = usePanel()
const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true })
const crawl = async (userAgent: string, path = '/') =>
  (await panel.wayleave.gateway(path, { headers: { 'user-agent': userAgent } })).status

test.beforeAll(async () => {
  await panel.wayleave.api('PUT', '/sites/news', {
    name: 'News',
    hosts: ['localhost'],
    origin: 'sample',
    mode: 'enforce',
  })
})

test('a choice takes one key press on a phone, and is in force at the gate', async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 800 })
  await panel.open(page, '/admin/crawlers')
  await expect(button(page, 'Block GPTBot')).toBeEnabled()
  await button(page, 'Block GPTBot').press('Enter')
  await expectToast(page, 'GPTBot is now blocked.')
  await expect(button(page, 'Block GPTBot')).toHaveAttribute('aria-pressed', 'true')
  expect(await crawl(SAMPLE_USER_AGENTS.gptbot)).toBe(403)
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390)

  await button(page, 'Reset GPTBot').press('Enter')
  await expectToast(page, 'GPTBot now needs a license.')
  await expect(button(page, 'Allow GPTBot')).toBeFocused()

  await button(page, 'Block Googlebot').click()
  await expect(page.getByRole('dialog')).toContainText('drop out of the search results')
  await expectAccessible(page)
  await button(page, 'Cancel').click()
  await expect(button(page, 'Allow Googlebot')).toHaveAttribute('aria-pressed', 'true')
  await button(page, 'Block all: Unknown clients').click()
  await button(page, 'Confirm').click()
  await expectToast(page, 'Unknown clients are now blocked.')
  expect([await crawl(SAMPLE_USER_AGENTS.curl), await crawl(SAMPLE_USER_AGENTS.chrome)]).toEqual([403, 200])
})

test('a publisher adds a crawler, limits it and removes it', async ({ page }) => {
  await panel.open(page, '/admin/crawlers?purpose=monitor')
  await button(page, 'Add a crawler').click()
  await field(page, 'Name').fill('Acme <b>')
  await field(page, 'Text in its user agent').fill('Mozilla')
  await button(page, 'Add crawler').click()
  await expectFieldError(field(page, 'Text in its user agent'), /people’s browsers/)
  await field(page, 'Text in its user agent').fill('AcmeFetch')
  await button(page, 'Add crawler').click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Acme <b>')

  await button(page, 'Limit Acme <b>').click()
  await expect(page.getByText('Press Limit to change')).toBeVisible()
  await button(page, 'Limit Acme <b>').click()
  await field(page, 'Requests a minute').fill('1')
  await button(page, 'Save limit').click()
  await expectToast(page, 'limited to 1 request a minute')
  expect([await crawl('AcmeFetch/1'), await crawl('AcmeFetch/1')]).toEqual([200, 429])

  await button(page, 'Remove').click()
  await button(page, 'Remove crawler').click()
  await expectToast(page, 'Removed the crawler.')
})

test('the shadow report warns of people before the site enforces, and a viewer can only read', async ({ page }) => {
  const site = { name: 'News', hosts: ['localhost'], origin: 'sample', mode: 'shadow' }
  await panel.wayleave.api('PUT', '/sites/news', site)
  const text = `rules:\n${ruleOf('closed', 'request.path.within("/blog")', '{ type: block }')}`
  await savePolicy(panel.services.system, 'news', { text })
  for (const agent of ['gptbot', 'gptbot', 'chrome'] as const) await crawl(SAMPLE_USER_AGENTS[agent], '/blog/a')
  await expect
    .poll(() => panel.wayleave.api('GET', '/sites/news/shadow-report'))
    .toMatchObject({ groups: { people: 1, ai: 2 } })

  await panel.open(page, '/admin/crawlers/shadow')
  await expect(page.getByRole('table').first()).toHaveAccessibleName('People')
  await expect(bodyRows(page, 'People')).toContainText('/blog/')
  await expect(bodyRows(page, 'AI crawlers')).toContainText('/blog/a')
  await button(page, 'Start enforcing').click()
  await expect(page.getByRole('dialog')).toContainText('People would be refused')
  await button(page, 'Enforce').click()
  await expectToast(page, 'News is now in enforce mode.')

  await panel.open(page, '/admin/crawlers?search=gptbot', 'viewer')
  await expect(bodyRows(page, 'AI training')).toContainText('Depends on the request')
  await expect(page.getByRole('button', { name: /^(Block|Add)/ })).toHaveCount(0)
})
