import type { Locator, Page } from '@playwright/test'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'
import type { QuoteView } from '@/lib/billing/quotes'
import { createUser } from '@/lib/identity/users'
import { formatMoney } from '@/lib/pricing/money'
import { bodyRows, expectFieldError, expectToast, field, usePanel } from './admin/panel'
import { expect, expectAccessible, test } from './support'
import { expectHeading, press, sampleLogin } from './support/accounts'

const panel = usePanel()
const OPEN = { allowed_paths: ['*'], rate_limit: { requests: 1000, seconds: 60 }, terms: 'Sample terms.' }
const STANDARD = { ...OPEN, name: 'Standard', price: { base: '100', per_request: '1' } }
const PLANS = {
  standard: STANDARD,
  premium: { ...OPEN, name: 'Premium', price: { base: '400', per_request: '0.5' }, approval: 'manual' },
  prepaid: { ...OPEN, name: 'Prepaid', price: { per_request: '1', prepaid: true } },
  archive: {
    ...OPEN,
    name: 'Archive',
    quota: { requests: 50_000, on_exceed: 'overage', roll_over: true },
    price: {
      currency: 'EUR',
      interval: 'year',
      base: '12000',
      overage_per_1000: '5',
      per_request: '0.001',
      per_gb: '0.10',
      paths: [
        { path: '/annual reports/', per_request: '1.125' },
        { path: '/docs/', per_request: '0' },
      ],
      prepaid: true,
    },
    trial_days: 14,
    contract: {
      attribution_required: true,
      derivative_outputs_permitted: false,
      sublicensing_permitted: true,
      retention_days: 0,
      audit_frequency: 'quarterly',
    },
  },
}
let customerId = ''
let licenseId = ''

test.beforeAll(async () => {
  const { wayleave, services } = panel
  await wayleave.api('PUT', '/sites/news', { name: 'News', hosts: ['localhost'], origin: 'sample', mode: 'enforce' })
  for (const [slug, plan] of Object.entries(PLANS)) await wayleave.api('PUT', `/plans/${slug}`, plan)
  customerId = (
    await wayleave.api<{ id: string }>('POST', '/customers', { name: 'Sample Lab', email: 'lab@lab.example' })
  ).id
  await wayleave.api('PATCH', `/customers/${customerId}/billing`, { tax_rate: '10' })
  await createUser(services.system, { ...sampleLogin('Owner'), customer_id: customerId })
  await createUser(services.system, { ...sampleLogin('Member'), customer_id: customerId, member_role: 'member' })
  await services.db.user.updateMany({ data: { emailVerifiedAt: new Date() } })
})

function openAsLab(page: Page, path: string) {
  return panel.openAs(page, path, sampleLogin('Owner'))
}

async function ask(page: Page) {
  await field(page, 'Intended use').fill('Answering questions.')
  await page.getByRole('checkbox', { name: /I accept/ }).check()
  await press(page, 'Ask for this license')
}

async function invoicesOf(query: string) {
  return (await panel.wayleave.api<{ data: InvoiceView[] }>('GET', `/invoices?${query}`)).data
}

/** Waits for the browser to reach an invoice, and marks that paid. */
async function payShownInvoice(page: Page) {
  await page.waitForURL('**/dashboard/invoices/*')
  const route = `/invoices/${page.url().split('/').at(-1)}`
  await panel.wayleave.api('POST', `${route}/payments`, {})
  return panel.wayleave.api<InvoiceView>('GET', route)
}

/** Makes a key, and gives a way to fetch a page with it. */
async function crawlerOf(id: string) {
  const { secret } = await panel.wayleave.api<{ secret: string }>('POST', `/licenses/${id}/keys`, { name: 'Crawler' })
  return async () => (await panel.wayleave.gateway('/blog/', { headers: { 'x-api-key': secret } })).status
}

function totalIn(page: Page, table: string): Locator {
  return page.getByRole('table', { name: table, exact: true }).getByRole('row').last().getByRole('cell')
}

test('the plan form keeps all that the API set, and puts a fault beside its path', async ({ page }) => {
  const before = await panel.wayleave.api('GET', '/plans/archive')
  await panel.open(page, '/admin/plans/archive/edit')
  await press(page, 'Save plan')
  await expectToast(page, 'Saved Archive, version 1.')
  expect(await panel.wayleave.api('GET', '/plans/archive')).toEqual(before)

  await page.getByRole('link', { name: 'Edit plan' }).click()
  await press(page, 'Remove path 1')
  await press(page, 'Add a price by path')
  await field(page, 'Path 2').fill('research')
  await field(page, 'Price per request 2').fill('€0.05')
  await press(page, 'Save plan')
  await expectFieldError(field(page, 'Path 2'), /^Start a path with/)
  await expectAccessible(page)
  await field(page, 'Path 2').fill('/research/')
  await press(page, 'Save plan')
  await expectToast(page, 'Saved Archive, version 2.')
  const paths = [
    { path: '/docs/', per_request: '0.00' },
    { path: '/research/', per_request: '0.05' },
  ]
  expect(await panel.wayleave.api('GET', '/plans/archive')).toEqual({
    ...before,
    version: 2,
    price: { ...(before.price as object), paths },
  })
})

test('the public calculator gives the lines and the total that the API quotes', async ({ page }) => {
  await page.goto('/')
  await expect(page.getByRole('region', { name: 'Archive' })).toContainText(
    /14 days free.*roll over.*No copies may be kept/,
  )
  await field(page, 'Requests a month').fill('62,300')
  await field(page, 'GB a month').fill('4.35')
  await field(page, '% of requests to /research/').fill('10')
  for (const [plan, { name }] of Object.entries(PLANS)) {
    const requests_by_path = plan === 'archive' ? { '/research/': 6230 } : {}
    const expected = { plan, requests: 62_300, bytes: 4_350_000_000, requests_by_path }
    const { lines, total, currency } = await panel.wayleave.api<QuoteView>('POST', '/quotes', expected)
    const estimate = page.getByRole('article', { name: `Estimate for ${name}` })
    await expect(estimate.getByRole('paragraph').first()).toHaveText(formatMoney(total, currency))
    await expect(estimate.getByRole('listitem')).toHaveText(
      lines.map(({ description, detail, amount }) => description + detail + formatMoney(amount, currency)),
    )
  }
  await expectAccessible(page)
})

test('a lab buys with a code that the publisher made, and is invoiced what it was quoted', async ({
  page,
  newPage,
}) => {
  await panel.open(page, '/admin/discounts/codes')
  await press(page, 'New code')
  await field(page, 'Code').fill('launch')
  await field(page, 'Percent off').fill('20 %')
  await field(page, 'Limit on uses').fill('1')
  await expectAccessible(page)
  await press(page, 'Make code')
  await expectToast(page, 'Made the code LAUNCH: 20% off.')

  const lab = await newPage()
  await openAsLab(lab, '/dashboard/plans/standard')
  await expect(totalIn(lab, 'First period')).toHaveText('$110.00')
  await field(lab, 'Discount code').fill('lunch')
  await press(lab, 'Apply')
  await expect(field(lab, 'Discount code')).toHaveAccessibleDescription('There is no such code.')
  await field(lab, 'Discount code').fill('Launch')
  await field(lab, 'Discount code').press('Enter')
  await expect(totalIn(lab, 'First period')).toHaveText('$88.00')
  await expect(lab.getByText('The license starts when it is paid.')).toBeVisible()
  await expectAccessible(lab)
  await ask(lab)
  const invoice = await payShownInvoice(lab)
  expect(invoice).toMatchObject({ total: '88.00', status: 'paid' })
  licenseId = invoice.license_id

  await page.reload()
  await expect(bodyRows(page, 'Discount codes')).toHaveText(/Used up.*1 of 1/)
})

test('a cap stops the crawler with 402, the page says why, and lifting it lets the crawler in', async ({ page }) => {
  const crawl = await crawlerOf(licenseId)
  await openAsLab(page, `/dashboard/licenses/${licenseId}`)
  await press(page, 'Set a cap')
  await field(page, 'Cap in USD').fill('$2')
  await press(page, 'Save cap')
  await expectToast(page, 'The cap is now $2.00 a month.')
  expect([await crawl(), await crawl(), await crawl()]).toEqual([200, 200, 402])

  await expect(page.getByText('At the spending cap of $2.00')).toBeVisible()
  // The fee and two requests, less 20%, plus 10% of tax.
  await expect(totalIn(page, 'Month to date')).toHaveText('$89.76')
  await expect(page.getByRole('region', { name: 'Discounts' })).toContainText('LAUNCH: 20% off')
  await expectAccessible(page)
  await press(page, 'Lift the cap')
  await press(page, 'Lift cap')
  await expect(page.getByText('At the spending cap')).toBeHidden()
  expect(await crawl()).toBe(200)
})

test('prepaid credit bought by transfer counts once it is paid', async ({ page }) => {
  await openAsLab(page, '/dashboard/plans/prepaid')
  await ask(page)
  await expect(page.getByText('Out of prepaid credit')).toBeVisible()
  const licenseUrl = page.url()
  const crawl = await crawlerOf(licenseUrl.split('/').at(-1)!)
  await expectAccessible(page)
  await page.getByRole('button', { name: 'Top up' }).first().click()
  await field(page, 'Credit in USD').fill('50')
  await press(page, 'Get the invoice')
  await page.waitForURL('**/dashboard/invoices/*')
  expect(await crawl()).toBe(402)
  expect(await payShownInvoice(page)).toMatchObject({ kind: 'top_up', total: '55.00' })
  expect(await crawl()).toBe(200)

  await page.goto(licenseUrl)
  await expect(page.getByRole('region', { name: 'Prepaid credit' })).toContainText('$49.00 left')
  await page.getByRole('link', { name: 'Credit history' }).click()
  await expect(bodyRows(page, 'Credit history')).toHaveText([/\$50\.00/])
})

test('an upgrade waits for the publisher, and is then invoiced as previewed', async ({ page, newPage }) => {
  const lab = await newPage()
  await openAsLab(lab, '/dashboard/plans')
  await lab.getByRole('region', { name: 'Premium' }).getByRole('link', { name: 'Change from Standard' }).click()
  const previewed = Number((await totalIn(lab, 'Invoiced now').innerText()).replace('$', ''))
  await expectAccessible(lab)
  await lab.getByRole('checkbox', { name: /I accept/ }).check()
  await press(lab, 'Change to this plan')
  await expect(lab.getByText('The move to Premium is waiting for approval')).toBeVisible()

  await panel.open(page, '/admin/requests')
  await press(page, 'Review the change of Sample Lab')
  await expect(totalIn(page, 'Invoiced now')).toBeVisible()
  await expectAccessible(page)
  await press(page, 'Approve change')
  await expectToast(page, 'Sample Lab is now on Premium.')
  await expect.poll(() => invoicesOf('kind=change')).toHaveLength(1)
  // The share of the month that is left falls by about a cent every two minutes, and each line is rounded.
  expect(Number((await invoicesOf('kind=change'))[0]!.total)).toBeCloseTo(previewed, 1)
  expect(previewed).toBeCloseTo(264, 0)
})

test('a downgrade and a cancellation wait for the period’s end, and can be taken back', async ({ page }) => {
  const route = `/licenses/${licenseId}`
  const { period_end } = await panel.wayleave.api('GET', `${route}/usage`)
  await openAsLab(page, `/dashboard${route}/change?plan=standard`)
  await expect(page.getByText('Nothing is invoiced now.')).toBeVisible()
  await page.getByRole('checkbox', { name: /I accept/ }).check()
  await press(page, 'Change to this plan')
  await expect(page.getByText(/^Moves to Standard on /)).toBeVisible()
  await expect(page.getByRole('table', { name: 'Next invoice' })).toContainText('Standard: base fee')

  await press(page, 'Cancel license')
  await press(page, 'Cancel at the period’s end')
  await expect(page.getByText(/^Cancelled: it ends on /)).toBeVisible()
  await expect(page.getByRole('table', { name: 'Next invoice' })).not.toContainText('base fee')
  expect(await panel.wayleave.api('GET', route)).toMatchObject({
    status: 'active',
    plan: 'premium',
    cancels_at: period_end,
    plan_changes: [{ plan: 'standard', effective_at: period_end }],
  })
  await expectAccessible(page)

  await press(page, 'Keep the license')
  await expectToast(page, 'The license is kept')
  await press(page, 'Take the change back')
  await expectToast(page, 'was taken back')
  expect(await panel.wayleave.api('GET', route)).toMatchObject({ cancels_at: null, plan_changes: [] })
})

test('the publisher gives notice of a new version, which a member can read but not act on', async ({ page }) => {
  await panel.wayleave.api('PUT', '/plans/premium', { ...PLANS.premium, price: { base: '450' }, terms: 'Later terms.' })
  await panel.open(page, '/admin/plans/premium')
  await press(page, 'Move customers to this version')
  await press(page, 'Give notice')
  await expect(page.getByRole('dialog')).toContainText(/Gave notice to 1 license.*Sample Lab: moves on/)
  await page.getByRole('dialog').getByRole('link', { name: 'Sample Lab' }).click()
  await expect(bodyRows(page, 'Plan changes')).toHaveText([/New version.*Scheduled/, /Cancelled/, /Upgrade.*Done/])
  await expectAccessible(page)

  await page.setViewportSize({ width: 390, height: 800 })
  await panel.openAs(page, `/dashboard/licenses/${licenseId}`, sampleLogin('Member'))
  await expectHeading(page, 'Premium license')
  await expect(page.getByRole('main').getByRole('button', { name: /cap|code|Cancel|End license|back/ })).toHaveCount(0)
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390)
  await press(page, 'Read the new terms')
  await expect(page.getByRole('dialog')).toContainText(/\$450\.00 a month.*Later terms\./)
  await expectAccessible(page)
})
