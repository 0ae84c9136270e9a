import type { Page } from '@playwright/test'
import { createInstallClock, type InstallClock } from '@/test/clock'
import { type StandIn, startStripe } from '@/test/stripe/stand-in'
import { bodyRows, expectToast, field, usePanel } from './admin/panel'
import { expect, test } from './support'
import { expectHeading, press } from './support/accounts'
import { BillingStory, FEE_TOTAL, MONTH_TOTAL, sumOnInvoice } from './support/billing-story'

let clock: InstallClock
let stripe: StandIn
const panel = usePanel(async () => {
  clock = createInstallClock()
  stripe = await startStripe({ now: clock.now })
  return { hasMail: true, env: { ...clock.env, ...stripe.env } }
})
test.afterAll(async () => {
  await stripe?.close()
  clock?.close()
})

function centsOf(dollars: string): number {
  return Number(dollars.replace(/\D/g, ''))
}

async function payAtCheckout(lab: Page, total: string): Promise<void> {
  await expectHeading(lab, 'Checkout')
  await expect(lab.getByText(`Amount: ${centsOf(total)} usd`)).toBeVisible()
  await press(lab, 'Use a card that works')
}

test('by card: a lab buys a plan at Checkout, is charged its overage, gets 402 after a failed payment, and is let in again', async ({
  page: lab,
}) => {
  const { wayleave } = panel
  const story = new BillingStory(panel, clock, lab)
  stripe.webhooks.sendTo(`http://127.0.0.1:${wayleave.port}/api/webhooks/stripe`)
  await wayleave.api('PATCH', '/billing-settings', { default_tax_rate: '19' })

  await test.step("the license starts on the webhook, and not on the browser's return", async () => {
    await story.choosePlan()
    stripe.webhooks.hold()
    await payAtCheckout(lab, FEE_TOTAL)
    await expect(lab.getByText('Your payment is being confirmed')).toBeVisible()
    await lab.reload()
    expect(stripe.payments()).toHaveLength(1)
    expect(await story.licenseStatus()).toBe('pending')

    await stripe.webhooks.release()
    await expect(lab.getByText('Your checkout is confirmed')).toBeVisible()
    expect(await story.licenseStatus()).toBe('active')
  })

  await test.step('it crawls past its quota', () => story.crawlPastQuota())
  const invoice = await test.step('the month ends', () => story.passPeriodEnd())

  await test.step('the dashboard, the PDF and Stripe have one total', async () => {
    await expect.poll(() => story.latestInvoice()).toMatchObject({ status: 'paid' })
    await story.expectOneTotal(invoice)
    const cents = centsOf(MONTH_TOTAL)
    expect(stripe.invoices()).toMatchObject([{ status: 'paid', total: cents, amount_paid: cents }])
    // Within the quota, over it, the base fee, and tax.
    expect(stripe.invoices()[0]!.lines.map(({ amount }) => amount)).toEqual([0, 500, 250_000, 47_595])
  })

  await test.step("the next month's charge fails, and the grace period ends", async () => {
    stripe.declineCards()
    const unpaid = await story.passPeriodEnd()
    await lab.goto(`/dashboard/invoices/${unpaid.id}`)
    await expect(lab.getByText(/insufficient funds/)).toBeVisible()
    await story.outstayGrace(unpaid)
  })

  await test.step('it pays with another card, is let in on the next request, and has paid each invoice once', async () => {
    await press(lab, 'Pay by card')
    await payAtCheckout(lab, FEE_TOTAL)
    await expect(sumOnInvoice(lab, 'Amount due')).toHaveText('$0.00')
    expect(await story.crawl()).toBe('200')
    await expect.poll(() => stripe.invoices().map(({ status }) => status)).toEqual(['paid', 'void'])
    expect(stripe.payments().map(({ amount }) => amount)).toEqual([FEE_TOTAL, MONTH_TOTAL, FEE_TOTAL].map(centsOf))
  })

  await test.step("its cards are managed at Stripe's portal", async () => {
    await lab.goto('/dashboard/billing')
    await expect(lab.getByRole('region', { name: 'Billing details' })).toContainText('Visa ending 4242')
    await press(lab, 'Manage cards')
    await expectHeading(lab, 'Customer portal')
  })
})

test('a refund made in the panel reaches Stripe, and a dispute at Stripe reaches the panel', async ({ page }) => {
  await panel.open(page, '/admin/payments?search=INV-00002')
  await page.getByRole('button', { name: /^Refund / }).click()
  await field(page, 'Amount (USD)').fill('5.95')
  await field(page, 'Reason').fill('The overage is forgiven.')
  await press(page, 'Send refund')
  await expectToast(page, 'Refunded $5.95.')
  expect(stripe.account.all('refund')).toMatchObject([{ amount: 595, payment_intent: stripe.payments()[1]!.id }])

  stripe.dispute(stripe.payments()[0]!.id)
  await stripe.webhooks.deliver()
  await page.goto('/admin')
  await page.getByRole('link', { name: /^1 payment is in dispute/ }).click()
  await expect(bodyRows(page, 'Payments')).toHaveText([/Disputed.*INV-00001/])
})
