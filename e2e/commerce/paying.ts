import type { Page } from '@playwright/test'
import type { InvoiceDetailView } from '@/lib/billing/invoices/schemas'
import { createUser } from '@/lib/identity/users'
import { newId } from '@/lib/platform/ids'
import { createTestServices, type TestServices } from '@/test/services'
import { bodyRows, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, sampleLogin } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

const LAB = 'Rupiah Lab'
const ACCOUNTS = 'accounts@rupiah.example'
const PAYER = { ...sampleLogin('Payer'), email: 'payer@rupiah.example' }
const PLAN = {
  allowed_paths: ['*'],
  rate_limit: { requests: 100, seconds: 60 },
  price: { currency: 'IDR', base: '250000' },
}

/** Called with a name at each page that is worth a look. */
type Look = (name: string) => Promise<unknown>

/** Needs the install's owner, a worker, mail, and the stand-in for AirPay in IDR. It leaves the page signed in as that owner. */
export async function payingSteps(
  page: Page,
  install: Install,
  look: Look = () => expectAccessible(page),
): Promise<void> {
  const { wayleave } = install
  const services = await createTestServices({ config: { databaseUrl: wayleave.env.DATABASE_URL } })
  async function become(email: string | null): Promise<void> {
    await page.context().clearCookies()
    if (email) await giveSignInCookie(page, services.system, wayleave.portalUrl, email)
  }
  try {
    const { id } = await wayleave.api<{ id: string }>('POST', '/customers', { name: LAB, email: ACCOUNTS })
    const user = await createUser(services.system, { ...PAYER, customer_id: id })
    await services.db.user.update({ where: { id: user.id }, data: { emailVerifiedAt: new Date() } })

    await become(PAYER.email)
    await buyPlan(page, install, look)
    const invoice = await grantPlan(install, id)
    await page.goto(`/dashboard/invoices/${invoice.id}`)
    await expect(page.getByRole('button', { name: 'Pay with AirPay' })).toBeVisible()
    await look('invoice')

    await become(null)
    await payByMail(page, install, invoice, look)

    await become(OWNER.email)
    await refund(page, services, invoice, look)
    await page.goto(`/admin/customers/${id}`)
    await expect(page.getByRole('region', { name: 'Billing details' })).toContainText('AirPay')
  } finally {
    await services.close()
  }
}

async function buyPlan(page: Page, { wayleave }: Install, look: Look): Promise<void> {
  await wayleave.api('PUT', '/plans/rupiah', { ...PLAN, name: 'Rupiah' })
  await page.goto('/dashboard/plans/rupiah')
  await expect(page.getByText('You pay the first period on AirPay’s page')).toBeVisible()
  await page.getByLabel('Intended use').fill('Answering questions about tides.')
  await page.getByRole('checkbox', { name: /I accept/ }).check()
  await press(page, 'Ask for this license')

  await page.getByRole('link', { name: 'Back', exact: true }).click()
  await expect(page.getByText('Waiting to hear whether you have paid')).toBeVisible()
  await look('turned-back')
  await page.getByRole('link', { name: 'I have not paid yet' }).click()
  await press(page, 'Pay now')
  await press(page, 'Pay with ShopeePay wallet')
  await expect(page.getByText('Your checkout is confirmed')).toBeVisible()

  await page.goto('/dashboard/billing')
  const details = page.getByRole('region', { name: 'Billing details' })
  await expect(details).toContainText('AirPay')
  await expect(details).not.toContainText(/card|transfer/i)
  await look('billing')
}

async function grantPlan({ wayleave }: Install, customer_id: string): Promise<InvoiceDetailView> {
  await wayleave.api('PUT', '/plans/rupiah-archive', { ...PLAN, name: 'Rupiah archive', listing: 'private' })
  const { id } = await wayleave.api<{ id: string }>('POST', '/licenses', { customer_id, plan: 'rupiah-archive' })
  const invoices = async () =>
    (await wayleave.api<{ data: InvoiceDetailView[] }>('GET', `/invoices?license_id=${id}`)).data
  await expect.poll(invoices).toHaveLength(1)
  return (await invoices())[0]!
}

async function payByMail(page: Page, install: Install, { id, number }: InvoiceDetailView, look: Look): Promise<void> {
  const { links } = await install.mail.take(ACCOUNTS, new RegExp(`Invoice ${number} for `))
  const link = links.find((one) => one.includes('/pay/'))!
  expect(await install.wayleave.api('GET', `/invoices/${id}/pay-link`)).toEqual({ url: link })
  await page.goto(link.slice(0, -1))
  await expect(page.getByText('This link leads to no invoice')).toBeVisible()

  await page.goto(link)
  await expectHeading(page, `Invoice ${number}`)
  await look('link')
  await press(page, 'Pay with AirPay')
  await press(page, 'Pay with SPayLater')
  await expect(page.getByText('Thank you. The invoice is paid')).toBeVisible()
  await look('link-paid')
}

async function refund(page: Page, { db }: TestServices, { id, number }: InvoiceDetailView, look: Look): Promise<void> {
  await page.goto(`/admin/payments?provider=airpay&search=${number}`)
  await expect(bodyRows(page, 'Payments')).toHaveText([/AirPay.*SPayLater/])
  await page.getByRole('button', { name: /^Refund / }).click()
  await field(page, 'Amount (IDR)').fill('50000')
  await field(page, 'Reason').fill('A week was lost.')
  await press(page, 'Send refund')
  await expectToast(page, 'Refunded')

  // As a refund stands once its answer has been lost.
  const { id: paymentId } = await db.payment.findFirstOrThrow({ where: { invoiceId: id } })
  const times = { createdAt: new Date(), sentAt: new Date() }
  await db.refund.create({
    data: { id: newId('ref'), paymentId, amountMicros: 10n ** 10n, reason: 'Goodwill.', status: 'pending', ...times },
  })
  await page.goto('/admin')
  await page.getByRole('link', { name: /^1 refund is in doubt/ }).click()
  await page.getByRole('button', { name: /^Settle the refund/ }).click()
  await page.getByRole('radio', { name: /^It was not made/ }).check()
  await look('settle')
  await press(page, 'Settle refund')
  await expect(page.getByRole('dialog')).toHaveCount(0)
  await page.goto(`/admin/payments?search=${number}`)
  await expect(bodyRows(page, 'Payments')).toHaveText([/Refunded.*Refund failed/])
  await look('payments')
}
