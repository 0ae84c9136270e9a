import { readdirSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import type { Page } from '@playwright/test'
import { SAMPLE_PAGES } from '@/lib/catalog/origin/sample-pages'
import { findOnPath } from '@/lib/runtime/processes/find-on-path'
import { runCommand, WAYLEAVE } from '@/test/command'
import { runSql } from '@/test/databases'
import { createWayleave, type Wayleave } from '@/test/wayleave'
import { expect, expectAccessible, test } from './support'
import { expectCatalogStory, expectCrawlerStory, expectHistory, expectMoneyStory } from './support/demo-story'

const DEMO = [...WAYLEAVE, 'demo', ...(process.env.TEST_DEV === '1' ? ['--dev'] : [])]
const SEEDING_LIMIT_MS = 150_000
const PRINTED = /Sign in at (\S+) with the password (\S+)\n[\s\S]+?(curl .+)\n[\s\S]+(curl -i -A .+)\n/
const REPORTS = {
  Plans: 'Sample Growth',
  Customers: 'Sample Лаборатория Маяк',
  Content: '/research/silt-survey',
  Recurring: '-$400.00',
  Owed: 'Sample Almanac Lab',
  Churn: 'Trial lapsed',
  Quotas: 'Sample Chart Lab',
  Upgrades: 'Offer Sample Scale',
}

async function readRevenue(page: Page): Promise<void> {
  await page.getByRole('link', { name: 'Revenue', exact: true }).click()
  await expect(page.getByRole('table', { name: 'Revenue by month' })).toContainText('-$300.00')
  await expectAccessible(page)
  const tabs = page.getByRole('navigation', { name: 'Report' })
  for (const [name, text] of Object.entries(REPORTS)) {
    await tabs.getByRole('link', { name }).click()
    await expect(tabs.getByRole('link', { name })).toHaveAttribute('aria-current', 'page')
    await expect(page.getByRole('table').last()).toContainText(text)
    if (['Owed', 'Churn'].includes(name)) await expectAccessible(page)
  }

  await tabs.getByRole('link', { name: 'Customers' }).click()
  await page.getByLabel('Currency').selectOption('EUR')
  const customers = page.getByRole('table', { name: 'Revenue by customer' })
  await expect(customers).toContainText('€3,600.00')
  await expect(customers).not.toContainText('$')
  const downloading = page.waitForEvent('download')
  await page.getByRole('link', { name: 'Export CSV' }).click()
  const csv = await readFile(await (await downloading).path(), 'utf8')
  expect(csv).toMatch(/,Sample Εργαστήριο Αιγαίου,3600\.00,.+,EUR\r\n$/)
}

/** Pastes the command into a shell. On a machine with only Node, makes the same request itself. */
async function paste(wayleave: Wayleave, curl: string): Promise<string> {
  if (findOnPath(['curl'])) {
    const shell = runCommand(['sh', '-c', curl], { no_proxy: '*' }, wayleave.cwd)
    await shell.status
    return shell.stdout()
  }
  const headers = { 'x-api-key': /lic_\w+/.exec(curl)?.[0] ?? '', 'user-agent': /-A (\S+)/.exec(curl)?.[1] ?? 'curl' }
  const { status, text } = await wayleave.gateway(new URL(/'(.+)'/.exec(curl)![1]!).pathname, { headers })
  return `HTTP/1.1 ${status}\n${text}`
}

async function startDemo(wayleave: Wayleave) {
  const [, signInUrl = '', password = '', licensed = '', refused = ''] = await wayleave
    .spawn(DEMO)
    .waitForOutput(PRINTED, SEEDING_LIMIT_MS)
  return { signInUrl, password, licensed, refused }
}

// Seeding is slow, so these share one demo. Its settings are those of a real install, which it must leave alone.
test.describe.configure({ mode: 'serial' })
let real: Wayleave
let first: Awaited<ReturnType<typeof startDemo>>

test.beforeAll(async () => {
  real = await createWayleave()
  // A first run that is cut short must not leave a half-made demo.
  await real.spawn(DEMO).waitForOutput(/embedded Postgres/)
  await real.stop()
  first = await startDemo(real)
})
test.afterAll(() => real?.close())

test('the demo prints a curl that returns a licensed page, and has a story for each report', async () => {
  expect(await paste(real, first.licensed)).toMatch(new RegExp(`^HTTP/1.1 200[\\s\\S]+${SAMPLE_PAGES[0]?.title}`))
  expect(await paste(real, first.refused)).toMatch(/^HTTP\/1.1 402[\s\S]+Sample Prepaid plan/)
  if (findOnPath(['curl'])) {
    const between = [...real.command.stdout().matchAll(/^ +(curl .+)/gm)].slice(1, -1)
    expect(await Promise.all(between.map(([, curl]) => paste(real, curl!)))).toEqual(
      [
        '\n---\ntitle: ',
        'crawler-charged: USD 0.25',
        '<rsl ',
        '"token_type":"License"',
        '"user_code":',
        "parameter 'device_code'",
        '"teaser":{',
        '"content":{',
        '"id":"dlv_',
        '"status":"requires_escalation"',
        'wayleave_requests_total{',
      ].map((text) => expect.stringContaining(text)),
    )
  }
  expect((await real.portal('/')).text).toMatch(/sample data/i)
  await expectHistory(real)
  expect(await real.api('GET', '/agent-links?status=active')).toMatchObject({
    data: [{ client_name: 'Sample Assistant', last_used_at: expect.any(String) }],
  })
  expect(await real.api('GET', '/checkouts?status=complete')).toMatchObject({ total: 3 })
  expect(await real.api('GET', '/subscribers')).toMatchObject({ data: [{ state: 'active' }] })
  await expectMoneyStory(real)
  await expectCrawlerStory(real)
  await expectCatalogStory(real)
})

test('the logins that the demo prints lead to sample data, with revenue to read and export', async ({ newPage }) => {
  const homes = { 'owner@publisher.example': /\/admin$/, 'answers@lab.example': /\/dashboard/ }
  for (const [email, home] of Object.entries(homes)) {
    expect(real.command.stdout()).toContain(email)
    const page = await newPage()
    await page.goto(first.signInUrl)
    await page.locator('input[name=email]').fill(email)
    await page.locator('input[name=password]').fill(first.password)
    await page.getByRole('button', { name: 'Sign in', exact: true }).click()
    await expect(page).toHaveURL(home)
    await expect(page.getByText(/sample data/i).first()).toBeVisible()
    if (email.startsWith('owner@')) await readRevenue(page)
  }
})

test('a second run keeps the data and prints a new key, and neither touches a real install', async () => {
  const { total } = await real.api('GET', '/licenses')
  await real.stop()
  const second = await startDemo(real)
  expect(await paste(real, second.licensed)).toMatch(/^HTTP\/1.1 200/)
  expect(await paste(real, first.licensed)).toMatch(/^HTTP\/1.1 403/)
  expect(await real.api('GET', '/licenses')).toMatchObject({ total })

  expect(readdirSync(real.dataDir)).toEqual(['demo'])
  expect(await runSql(real.env.DATABASE_URL!, 'TABLE customers')).toEqual([])
})
