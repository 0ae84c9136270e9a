import { readFile } from 'node:fs/promises'
import type { Page } from '@playwright/test'
import { WAYLEAVE } from '@/test/command'
import { createWayleave } from '@/test/wayleave'
import { expect, expectAccessible, test } from './support'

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

test('the logins that the demo prints lead to sample data, with revenue to read and export', async ({ newPage }) => {
  const wayleave = await createWayleave({ isEmbedded: true })
  try {
    const demo = wayleave.spawn([...WAYLEAVE, 'demo', ...(process.env.TEST_DEV === '1' ? ['--dev'] : [])])
    const [, signInUrl = '', password = ''] = await demo.waitForOutput(/Sign in at (\S+) with the password (\S+)\n/)
    const homes = { 'owner@publisher.example': /\/admin$/, 'answers@lab.example': /\/dashboard/ }
    for (const [email, home] of Object.entries(homes)) {
      expect(demo.stdout()).toContain(email)
      const page = await newPage()
      await page.goto(signInUrl)
      await page.locator('input[name=email]').fill(email)
      await page.locator('input[name=password]').fill(password)
      await page.getByRole('button', { name: 'Sign in', exact: true }).click()
      await expect(page).toHaveURL(home)
      await expect(page.getByText(/sample data/i).first()).toBeVisible()
      if (email.startsWith('owner@')) await readRevenue(page)
    }
  } finally {
    await wayleave.close()
  }
})
