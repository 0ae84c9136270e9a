import type { Page } from '@playwright/test'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'
import { createInstallClock, type InstallClock } from '@/test/clock'
import { pdfText } from '@/test/pdf'
import { bodyRows, expectFieldError, expectToast, field, usePanel } from './admin/panel'
import { expect, test } from './support'
import { expectHeading, press, signIn } from './support/accounts'
import { BillingStory, download, FEE_TOTAL, MONTH_TOTAL, PAYER, sumOnInvoice } from './support/billing-story'

const IBAN = 'XX00 0000 SAMPLE 0000'
let clock: InstallClock
const panel = usePanel(async () => {
  clock = createInstallClock()
  return { hasMail: true, env: clock.env }
})
test.afterAll(() => clock?.close())

/** Without an amount, it takes the one that the dialog offers. */
async function markPaid(page: Page, amount?: string): Promise<void> {
  await press(page, 'Mark paid')
  if (amount) await field(page, 'Amount received (USD)').fill(amount)
  await press(page, 'Record payment')
  await expect(page.getByRole('dialog')).toBeHidden()
}

test('by bank transfer: a lab buys a plan, is billed its overage, gets 402 while it does not pay, and is let in again', async ({
  page: admin,
  newPage,
}) => {
  const lab = await newPage()
  const story = new BillingStory(panel, clock, lab)

  await test.step('the publisher says how it is paid', async () => {
    await panel.open(admin, '/admin/settings/billing')
    await field(admin, 'Default rate (%)').fill('19 %')
    await field(admin, 'Bank instructions').fill(`IBAN: ${IBAN}`)
    await field(admin, 'Days to pay').fill('14')
    await press(admin, 'Save billing settings')
    await expectToast(admin, 'Saved.')
  })

  await test.step('the lab gets an invoice, and its license starts when that is marked paid', async () => {
    await story.choosePlan()
    await expect(lab.getByRole('region', { name: `${FEE_TOTAL} to pay` })).toContainText(IBAN)
    await expect(lab.getByRole('button', { name: 'Copy IBAN' })).toBeVisible()
    await expect(lab.getByRole('button', { name: 'Pay by card' })).toHaveCount(0)
    expect(await story.licenseStatus()).toBe('pending')
    await admin.goto('/admin/invoices')
    await admin.getByRole('link', { name: 'INV-00001' }).click()
    await markPaid(admin)
    expect(await story.licenseStatus()).toBe('active')
  })

  await test.step('it crawls past its quota', () => story.crawlPastQuota())
  const invoice = await test.step('the month ends', () => story.passPeriodEnd())
  await test.step('the dashboard and the PDF have one total', () => story.expectOneTotal(invoice))
  await test.step('no money comes, and the grace period ends', () => story.outstayGrace(invoice))

  await test.step('part of the money changes nothing, and the rest lets the next request in', async () => {
    await panel.open(admin, '/admin')
    await admin.getByRole('link', { name: /^1 invoice is overdue/ }).click()
    await expect(bodyRows(admin, 'Invoices')).toHaveText([/INV-00002.*Overdue/])
    await admin.getByRole('link', { name: invoice.number }).click()
    await expect(sumOnInvoice(admin, 'Total')).toHaveText(MONTH_TOTAL)
    await markPaid(admin, '$1,000.00')
    await expect(sumOnInvoice(admin, 'Amount due')).toHaveText('$1,980.95')
    expect(await story.crawl()).toBe('402 payment_required')
    await markPaid(admin)
    expect(await story.crawl()).toBe('200')

    await lab.goto('/dashboard/billing')
    await expect(lab.getByText('Nothing is due.')).toBeVisible()
    expect(await pdfText(await download(lab, /^Receipt for \$1,980.95/))).toContain(invoice.number)
  })
})

test('an admin corrects an invoice by voiding it, credits a part, and refunds a part', async ({ page }) => {
  const { wayleave } = panel
  const { customerId } = await wayleave.license({ price: { base: '1000' } })
  const invoices = () => wayleave.api<{ data: InvoiceView[] }>('GET', `/invoices?customer_id=${customerId}`)
  await expect.poll(invoices).toMatchObject({ data: [{ number: 'INV-00003', total: '1190.00' }] })

  await panel.open(page, `/admin/customers/${customerId}`)
  await press(page, 'Edit billing details')
  await field(page, 'Tax rate (%)').fill('10')
  await press(page, 'Save details')
  await expectToast(page, 'Saved.')
  await page.getByRole('link', { name: 'INV-00003' }).click()
  await press(page, 'Void')
  await field(page, 'Reason').fill('The tax rate was wrong.')
  await press(page, 'Void invoice')
  await expectHeading(page, 'INV-00004')
  await expect(sumOnInvoice(page, 'Total')).toHaveText('$1,100.00')

  await press(page, 'Credit note')
  const amount = field(page, 'Amount, tax included (USD)')
  await amount.fill('1,100.01')
  await field(page, 'Reason').fill('A day of outage.')
  await press(page, 'Issue credit note')
  await expectFieldError(amount, /^At most \$1,100.00 can be credited/)
  await amount.fill('110')
  await press(page, 'Issue credit note')
  await expect(sumOnInvoice(page, 'Amount due')).toHaveText('$990.00')

  await markPaid(page)
  await page.getByRole('button', { name: /^Reverse \$990.00/ }).click()
  await field(page, 'Reason').fill('It was another invoice.')
  await press(page, 'Reverse payment')
  await expect(sumOnInvoice(page, 'Amount due')).toHaveText('$990.00')

  await markPaid(page)
  await page.getByRole('button', { name: /^Refund \$990.00/ }).click()
  await field(page, 'Amount (USD)').fill('220')
  await field(page, 'Reason').fill('Two more days.')
  await press(page, 'Record refund')
  await expect(bodyRows(page, 'Payments')).toHaveText([/Reversed/, /Refunded \$220.00/])
  await expect(bodyRows(page, 'Credit notes')).toHaveText([/\$110.00\s*off the amount due/, /\$220.00\s*refunded/])
  expect(await invoices()).toMatchObject({ data: [{ status: 'paid' }, { status: 'void' }] })
})

test('a lab gives its address, sees the credit that it was given, and is told of a license with no credit', async ({
  page: admin,
  newPage,
}) => {
  const { id: customerId } = await panel.services.db.customer.findFirstOrThrow({ where: { name: 'Sample Lab' } })
  const offer = { allowed_paths: ['*'], rate_limit: { requests: 1, seconds: 1 } }
  await panel.wayleave.api('PUT', '/plans/metered', {
    name: 'Metered',
    ...offer,
    price: { per_request: '0.01', prepaid: true },
  })
  await panel.wayleave.api('POST', '/licenses', { customer_id: customerId, plan: 'metered' })
  await panel.open(admin, `/admin/customers/${customerId}`)
  await press(admin, 'Adjust the balance')
  await field(admin, 'Amount').fill('$50')
  await field(admin, 'Reason').fill('Goodwill')
  await press(admin, 'Adjust balance')
  await expectToast(admin, 'The balance is now $50.00.')

  const lab = await newPage()
  await signIn(lab, PAYER)
  await expect(lab.getByText('Your Metered license is out of prepaid credit')).toBeVisible()
  await lab.goto('/dashboard/billing')
  await expect(lab.getByText('$50.00 comes off the next invoice in USD.')).toBeVisible()
  await press(lab, 'Edit billing details')
  await field(lab, 'Address').fill('1 Sample Street')
  await press(lab, 'Save details')
  await expect(lab.getByRole('region', { name: 'Billing details' })).toContainText('1 Sample Street')
  await lab.getByRole('link', { name: 'All changes' }).click()
  await expect(bodyRows(lab, 'Changes to the balance')).toHaveText([/Goodwill.*\+\$50.00/])
  await lab.goto('/dashboard/billing/payments?search=INV-00002')
  await expect(bodyRows(lab, 'Payments')).toHaveText([/\$1,980.95/, /\$1,000.00/])
  await lab.goto('/dashboard/invoices?status=paid')
  await expect(bodyRows(lab, 'Invoices')).toHaveText([/INV-00002/, /INV-00001/])
})
