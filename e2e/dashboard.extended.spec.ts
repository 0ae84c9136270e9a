import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Cookie, Page } from '@playwright/test'
import { STARTER_PLANS } from '@/lib/licensing/starter-plans'
import { LANGUAGES, runSnippet } from '@/test/snippet-runners'
import { expect, expectAccessible, test, useInstall } from './support'
import { expectHeading, press, sampleLogin, signIn, signUp, takeSecret } from './support/accounts'

const install = useInstall({ hasMail: true })
const member = sampleLogin('Member')
const FREE = { ...STARTER_PLANS[0]!.plan, quota: { requests: 5 } }
const USE = 'Answering <i>questions</i>, with links.'
let licensePath = ''
let secret = ''
let cookies: Cookie[] = []

test.beforeAll(async () => {
  const { wayleave } = install
  await wayleave.api('PUT', '/publisher', { name: 'Sample Press' })
  await wayleave.api('PUT', '/sites/news', {
    name: 'Sample News',
    hosts: ['localhost'],
    origin: 'sample',
    mode: 'enforce',
  })
  for (const { slug, plan } of STARTER_PLANS) await wayleave.api('PUT', `/plans/${slug}`, plan)
})

async function open(page: Page, path: string) {
  await page.context().addCookies(cookies)
  await page.goto(path)
}

async function ask(page: Page) {
  await page.getByLabel('Intended use').fill(USE)
  await page.getByRole('checkbox', { name: /I accept/ }).check()
  await press(page, 'Ask for this license')
}

async function tryPath(page: Page, path: string) {
  await page.getByLabel('Path', { exact: true }).fill(path)
  await press(page, 'Send request')
  const response = page.getByRole('region', { name: 'Response' })
  await expect(response).toContainText(`GET /licensed-content${path}?site=news`)
  return response
}

test('a visitor picks a plan, signs up, accepts the terms it was shown, and is let in once verified', async ({
  page,
}) => {
  await page.goto('/')
  await page.getByRole('link', { name: 'Choose Free' }).click()
  await page.waitForURL('**/sign-up?*')
  await signUp(page, member)
  await expectHeading(page, 'Ask for the Free plan')
  await page.getByLabel('Intended use').fill(USE)
  await press(page, 'Ask for this license')
  await expect(page.getByText('Accept the terms to ask for a license.')).toBeVisible()
  await expect(page.getByLabel('Intended use')).toHaveValue(USE)
  await expectAccessible(page)

  await install.wayleave.api('PUT', '/plans/free', FREE)
  await ask(page)
  await expect(page.getByRole('main').getByRole('alert')).toHaveText(/^The plan has changed/)
  await expect(page.getByRole('region', { name: 'What you get' })).toContainText('5 requests a month')
  await expect(page.getByRole('checkbox', { name: /I accept/ })).not.toBeChecked()
  await expect(page.getByLabel('Intended use')).toHaveValue(USE)
  await ask(page)
  await expect(page.getByText('Waiting for approval', { exact: true })).toBeVisible()
  await expect(page.getByRole('region', { name: 'Terms' })).toContainText(`Free, version 2AcceptedBy ${member.email}`)
  await expect(page.getByRole('region', { name: 'Terms' })).toContainText(USE)
  await expectAccessible(page)
  licensePath = new URL(page.url()).pathname

  await page.goto((await install.mail.take(member.email, /^Confirm/)).links[0]!)
  await press(page, 'Confirm address')
  await page.waitForURL('**/dashboard**')
  await page.goto('/dashboard')
  await expect(page.getByText('Next: make a key')).toBeVisible()
  await expectAccessible(page)
})

test('a new key is shown once, works in the try box and in its curl, and usage follows live', async ({ page }) => {
  await page.goto(licensePath)
  await signIn(page, member)
  cookies = await page.context().cookies()
  await press(page, 'New key')
  await page.getByRole('dialog').getByLabel('Name').fill('Crawler')
  await press(page, 'Create key')
  const curl = await page.getByRole('dialog').locator('pre').innerText()
  await expectAccessible(page)
  secret = await takeSecret(page)

  const response = await tryPath(page, '/blog/spring-tides')
  await expect(response).toContainText(/^200 .*x-ratelimit-remaining: 9.*<!doctype html>/s)
  await expect(page.getByRole('region', { name: 'Usage this month' })).toContainText('1 of 5 billable requests')
  await expect(await tryPath(page, '/research/silt-survey')).toContainText(/^403 .*The Premium plan does/s)
  await expect(page.getByRole('table', { name: 'Recent refusals' })).toContainText('Outside the license')
  await expectAccessible(page)

  if (LANGUAGES.includes('curl')) expect(await runSnippet('curl', curl, '')).toMatch(/^HTTP\/1.1 200/)
  else await tryPath(page, '/blog/')
  await expect(page.getByRole('region', { name: 'Usage this month' })).toContainText('2 of 5 billable requests')
  await page.reload()
  expect(await page.content()).not.toContain(secret)
})

test("the reports and the export hold the lab's own requests, and no other's", async ({ page }) => {
  const { wayleave } = install
  const other = await wayleave.license({ listing: 'private' })
  await wayleave.gateway('/docs/intro/first-visit', { headers: other.auth })
  await expect.poll(() => wayleave.api('GET', `/licenses/${other.id}/usage`)).toMatchObject({ requests: 1 })

  await open(page, '/dashboard')
  await expect(page.getByRole('list', { name: 'Top paths' }).getByRole('listitem')).toHaveCount(3)
  await expect(page.getByRole('figure', { name: 'Requests by day' })).toContainText(/Licensed 2.*Refused 1/)
  await expectAccessible(page)
  await page.getByRole('link', { name: 'Usage', exact: true }).click()
  await page.getByRole('searchbox').fill('tides')
  await expect(page.getByRole('table', { name: 'Top paths' }).getByRole('row')).toHaveCount(2)
  await expectAccessible(page)

  await page.getByRole('link', { name: 'Requests', exact: true }).click()
  const rows = page.getByRole('table', { name: 'Requests', exact: true }).getByRole('row')
  await expect(rows).toHaveCount(4)
  await expectAccessible(page)
  await page.getByLabel('Outcome').selectOption('refused')
  await expect(rows).toHaveCount(2)
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Export CSV' }).click(),
  ])
  expect((await readFile(await download.path(), 'utf8')).trim().split('\r\n').slice(1)).toEqual([
    expect.stringContaining('/research/silt-survey,403,refused,not_licensed'),
  ])

  expect((await page.request.get(`/dashboard/requests/export?customer_id=${other.customerId}`)).status()).toBe(404)
  expect((await page.request.get('/api/v1/customers')).status()).toBe(401)
  await page.goto(`/dashboard/usage?license_id=${other.id}`)
  await expect(page.getByText('There is no such license.')).toBeVisible()
  for (const path of [`/dashboard/licenses/${other.id}`, `/dashboard/plans/${other.plan}`]) {
    expect((await page.goto(path))?.status()).toBe(404)
    await expect(page.getByRole('link', { name: 'Licenses and keys' })).toBeVisible()
  }
})

test('a rotated key overlaps with its successor, and a revoked one fails at once', async ({ page }) => {
  const statusWith = async (key: string) =>
    (await install.wayleave.gateway('/blog/', { method: 'HEAD', headers: { 'x-api-key': key } })).status
  await open(page, licensePath)
  await press(page, 'Rotate Crawler')
  await press(page, 'Rotate key')
  await expect(page.getByRole('dialog', { name: 'Your new API key' })).toBeVisible()
  const successor = await takeSecret(page)
  expect([await statusWith(secret), await statusWith(successor)]).toEqual([200, 200])

  await page
    .getByRole('row', { name: /Rotating out/ })
    .getByRole('button', { name: 'Revoke Crawler' })
    .click()
  await press(page, 'Revoke key')
  await expect(page.getByRole('table', { name: 'API keys' })).toContainText('Revoked')
  expect([await statusWith(secret), await statusWith(successor)]).toEqual([403, 200])

  await page.getByRole('link', { name: 'Try a request' }).click()
  await expectHeading(page, 'Try a request')
  await page.getByLabel('Key', { exact: true }).fill(secret.slice(0, 12))
  await press(page, 'Send request')
  await expect(page.getByText('Paste the whole key')).toBeVisible()
  await page.getByLabel('Key', { exact: true }).fill(` ${secret} `)
  await expect(await tryPath(page, '/blog/')).toContainText('has been revoked')
  await expectAccessible(page)
})

test('a lab reads why it was declined, withdraws a request, ends its license and renames itself', async ({ page }) => {
  await open(page, '/dashboard')
  await page.getByRole('link', { name: 'Plans', exact: true }).click()
  await expect(page.getByRole('region', { name: 'Free' })).toContainText('Open your license')
  await expectAccessible(page)
  await page.getByRole('link', { name: 'Choose Premium' }).click()
  await ask(page)
  await expectHeading(page, 'Premium license')
  await install.wayleave.api('POST', `/licenses/${page.url().split('/').at(-1)}/decline`, {
    reason: 'Write to us first.',
  })
  await expect(page.getByText('The reason given: Write to us first.')).toBeVisible()
  await expectAccessible(page)

  await page.goto('/dashboard/plans/standard')
  await ask(page)
  await press(page, 'Withdraw request')
  await press(page, 'Withdraw')
  await expect(page.getByText(/^This request was withdrawn/)).toBeVisible()

  await page.goto(licensePath)
  await press(page, 'End license')
  await page.getByRole('dialog').getByRole('button', { name: 'End license' }).click()
  await expect(page.getByText(/^This license ended on/)).toBeVisible()
  await page.getByRole('link', { name: 'Licenses and keys' }).click()
  await expect(page.getByRole('table', { name: 'Licenses' }).getByText('Ended')).toHaveCount(3)
  await expectAccessible(page)

  await page.getByRole('link', { name: 'Settings' }).click()
  await page.getByLabel('Lab or company').fill('Renamed Lab')
  await press(page, 'Save')
  await expect(page.getByRole('banner')).toContainText('Renamed Lab')
  await expectAccessible(page)
})

test('the try box follows no redirect, and cuts a large body short', async ({ page }) => {
  const { wayleave } = install
  const asked: unknown[] = []
  const origin = createServer(({ url }, response) => {
    if (url !== '/robots.txt') asked.push(url)
    if (url === '/moved') response.writeHead(302, { location: '/elsewhere' }).end()
    else response.end('<h1>Large</h1>'.repeat(20_000))
  }).listen(0, '127.0.0.1')
  await once(origin, 'listening')
  const { port } = origin.address() as AddressInfo
  await wayleave.api('PUT', '/sites/news', {
    name: 'Sample News',
    hosts: ['localhost'],
    origin: `http://127.0.0.1:${port}`,
    mode: 'enforce',
  })
  await open(page, '/dashboard/try')
  await page.getByLabel('Key', { exact: true }).fill((await wayleave.license({ listing: 'private' })).key.secret)

  await expect(await tryPath(page, '/moved')).toContainText('The site answered with a redirect')
  await expect(await tryPath(page, '/large')).toContainText('Body, its first 50 kB<h1>Large</h1>')
  await expectAccessible(page)
  expect(asked).toEqual(['/moved', '/large'])
  origin.close().closeAllConnections()
})

test('no page is wider than a phone', async ({ page }) => {
  await page.context().addCookies(cookies)
  await page.setViewportSize({ width: 390, height: 800 })
  const own = ['', '/licenses', '/plans', '/plans/standard', '/usage', '/requests', '/try'].map(
    (path) => `/dashboard${path}`,
  )
  for (const path of ['/', '/guide', '/docs/errors', licensePath, ...own]) {
    await page.goto(path)
    expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(390)
  }
})
