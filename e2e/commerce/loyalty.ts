import type { Page } from '@playwright/test'
import { createUser } from '@/lib/identity/users'
import { createTestServices } from '@/test/services'
import { bodyRows, expectFieldError, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, sampleLogin, signIn } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

const MEMBER = { ...sampleLogin('Regular'), email: 'regular@lab.example' }
const NAME = '<b>Sample</b> Circle'

type Row = Record<string, string>

/**
 * Needs the install's owner, and a page that is signed in as that owner or as nobody. It leaves the page signed in as
 * the owner, and the programme off.
 */
export async function loyaltySteps(page: Page, { wayleave }: Install): Promise<void> {
  const services = await createTestServices({ config: { databaseUrl: wayleave.env.DATABASE_URL } })
  try {
    await setUpProgramme(page)
    const { id } = await wayleave.api<Row>('POST', '/customers', { name: 'Regular Lab', email: MEMBER.email })
    await wayleave.api('PATCH', `/customers/${id}/billing`, { pays_by_transfer: true })
    await createUser(services.system, { ...MEMBER, customer_id: id })

    async function firstInvoice(plan: string, base: string): Promise<string> {
      const limits = { allowed_paths: ['*'], rate_limit: { requests: 100, seconds: 60 } }
      await wayleave.api('PUT', `/plans/${plan}`, { name: plan, listing: 'private', ...limits, price: { base } })
      const license = await wayleave.api<Row>('POST', '/licenses', { customer_id: id, plan })
      const issued = async () => (await wayleave.api<{ data: Row[] }>('GET', `/invoices?license_id=${license.id}`)).data
      await expect.poll(issued).toHaveLength(1)
      return (await issued())[0]!.id!
    }
    await wayleave.api('POST', `/invoices/${await firstInvoice('loyal-news', '2000')}/payments`, {})
    const secondId = await firstInvoice('loyal-archive', '500')
    await wayleave.api('POST', `/invoices/${secondId}/payments`, {})

    await page.goto('/admin/loyalty?search=Regular')
    await expect(bodyRows(page, 'Members')).toHaveText([/Regular Lab.*Silver.*\$2,410\.00.*\$8\.20/])
    await expectAccessible(page)
    await page.getByRole('link', { name: 'Regular Lab' }).click()
    await expect(page.getByRole('region', { name: 'Loyalty' })).toContainText('$7,590.00 to go')
    await page.getByRole('link', { name: 'Rewards and history' }).click()
    await expect(bodyRows(page, 'Changes to the rewards')).toHaveCount(3)

    const cookies = await page.context().cookies()
    await page.context().clearCookies()
    await page.goto('/')
    await page.getByText(`${NAME}: up to 20% off`).click()
    await expect(page.getByRole('table', { name: 'Tiers' })).toBeVisible()
    await giveSignInCookie(page, services.system, wayleave.portalUrl, MEMBER.email)
    await page.goto(`/dashboard/invoices/${secondId}`)
    await expect(page.getByRole('table', { name: 'Invoice lines' })).toContainText(
      /Circle, Silver.*Paid with rewards.*40\.00/,
    )
    await expect(page.getByText('It has earned $8.20 in rewards.')).toBeVisible()
    await page.getByRole('navigation').getByRole('link', { name: 'Rewards' }).click()
    await expect(bodyRows(page, 'Tiers')).toHaveText([/Silver.*Yours/, /Gold/])
    await expectAccessible(page)
    await page.getByLabel('Kind of change').selectOption('spent')
    await expect(bodyRows(page, 'Changes to the rewards')).toHaveText([/Spent on INV.*40\.00/])

    await page.context().addCookies(cookies)
    await page.goto('/admin/loyalty')
    await press(page, 'Switch off')
    await press(page, 'Switch it off')
    await expectToast(page, 'The programme is off.')
    await expect(bodyRows(page, 'Owed in rewards')).toContainText(['$8.20'])
  } finally {
    await services.close()
  }
}

async function setUpProgramme(page: Page): Promise<void> {
  await page.goto('/admin/loyalty')
  if (page.url().includes('/sign-in')) await signIn(page, OWNER)
  await page.getByRole('link', { name: 'Set up a programme' }).click()
  await expectHeading(page, 'Loyalty programme')
  await press(page, 'Add a tier')
  await field(page, 'Name of the programme').fill(NAME)
  await field(page, 'Currencies').fill('usd')
  await field(page, 'Days pending').fill('0')
  // Out of order, and with one name twice.
  for (const [label, values] of Object.entries({
    Tier: ['silver', 'Silver'],
    'Minimum (USD)': ['$10,000.00', '1 000'],
    'Discount (%)': ['20 %', '10'],
    'Rewards (%)': ['5', '2'],
  })) {
    for (const [place, value] of values.entries()) await field(page, label).nth(place).fill(value)
  }
  await press(page, 'Save programme')
  await expectFieldError(field(page, 'Tier').first(), /Another tier has this name/)
  await expectAccessible(page)
  await field(page, 'Tier').first().fill('Gold')
  await press(page, 'Save programme')
  await expect(bodyRows(page, 'Tiers')).toHaveText([/Silver.*\$1,000\.00.*10%.*2%/, /Gold/])
  await press(page, 'Switch on')
  await press(page, 'Switch it on')
  await expectToast(page, 'The programme is on.')
}
