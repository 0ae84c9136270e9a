import { readFile } from 'node:fs/promises'
import type { Locator, Page } from '@playwright/test'
import { SETTLE_MS } from '@/lib/billing/closing'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { InstallClock } from '@/test/clock'
import type { MailServer } from '@/test/mail-server'
import { pdfText } from '@/test/pdf'
import type { Wayleave } from '@/test/wayleave'
import { expect, expectAccessible, type Install } from '.'
import { expectHeading, press, sampleLogin, signIn, signUp, takeSecret } from './accounts'

const QUOTA = 5
const CRAWLED = 8
const PLAN = {
  name: 'Standard',
  allowed_paths: ['/blog/'],
  rate_limit: { requests: 100, seconds: 1 },
  quota: { requests: QUOTA, on_exceed: 'overage' },
  price: { base: '2500', overage_per_1000: '5' },
}
/** The base fee and 19% tax. */
export const FEE_TOTAL = '$2,975.00'
/** The next base fee, one started thousand over the quota, and 19% tax on the 2,505.00. */
export const MONTH_TOTAL = '$2,980.95'

export const PAYER = sampleLogin('Payer')

export function sumOnInvoice(page: Page, label: string): Locator {
  const header = page.getByRole('rowheader', { name: label, exact: true })
  return page.getByRole('table', { name: 'Invoice lines' }).getByRole('row').filter({ has: header }).getByRole('cell')
}

export async function download(page: Page, link: string | RegExp): Promise<Buffer> {
  const started = page.waitForEvent('download')
  await page.getByRole('link', { name: link, exact: true }).click()
  return readFile(await (await started).path())
}

async function totalInPdf(bytes: Uint8Array): Promise<string | undefined> {
  return /\bTotal (\S+)/.exec(await pdfText(bytes))?.[1]
}

/** A lab's way from choosing a plan to being let in again, in the steps that do not depend on how it pays. */
export class BillingStory {
  readonly #wayleave: Wayleave
  readonly #mail: MailServer
  readonly #clock: InstallClock
  readonly #lab: Page
  #licenseId = ''
  #secret = ''

  constructor({ wayleave, mail }: Install, clock: InstallClock, lab: Page) {
    this.#wayleave = wayleave
    this.#mail = mail
    this.#clock = clock
    this.#lab = lab
  }

  /** Leaves the lab's browser on its way to wherever it pays. */
  async choosePlan(): Promise<void> {
    const lab = this.#lab
    const site = { name: 'Sample News', hosts: ['news.example'], origin: 'sample', mode: 'enforce' }
    await this.#wayleave.api('PUT', '/sites/news', site)
    await this.#wayleave.api('PUT', '/plans/standard', PLAN)
    await signUp(lab, PAYER, 'Sample Lab')
    await lab.goto((await this.#mail.take(PAYER.email, /^Confirm/)).links[0]!)
    await press(lab, 'Confirm address')
    await lab.waitForURL('**/dashboard**')
    await lab.goto('/')
    await lab.getByRole('link', { name: 'Choose Standard' }).click()
    await lab.getByLabel('Intended use').fill('Answering questions about tides.')
    await lab.getByRole('checkbox', { name: /I accept/ }).check()
    await press(lab, 'Ask for this license')
    await lab.waitForURL(({ pathname }) => !pathname.startsWith('/dashboard/plans'))
    this.#licenseId = (await this.#wayleave.api<{ data: { id: string }[] }>('GET', '/licenses')).data[0]!.id
  }

  async licenseStatus(): Promise<unknown> {
    return (await this.#wayleave.api('GET', `/licenses/${this.#licenseId}`)).status
  }

  /** One request through the gateway: its status, and the code of a refusal. */
  async crawl(): Promise<string> {
    const headers = { host: 'news.example', 'x-api-key': this.#secret }
    const { status, text } = await this.#wayleave.gateway('/blog/', { headers })
    return status === 200 ? '200' : `${status} ${JSON.parse(text).error.code}`
  }

  async crawlPastQuota(): Promise<void> {
    const lab = this.#lab
    await lab.goto(`/dashboard/licenses/${this.#licenseId}`)
    await press(lab, 'New key')
    await lab.getByRole('dialog').getByLabel('Name').fill('Crawler')
    await press(lab, 'Create key')
    await expect(lab.getByRole('dialog', { name: 'Your new API key' })).toBeVisible()
    this.#secret = await takeSecret(lab)

    for (let sent = 0; sent < CRAWLED; sent += 1) expect(await this.crawl()).toBe('200')
    await expect.poll(() => this.#usage()).toMatchObject({ requests: CRAWLED })
    await lab.goto('/dashboard/billing')
    await expect(lab.getByRole('table', { name: 'This month so far' })).toContainText(MONTH_TOTAL)
  }

  /** Gives the invoice that the worker then issues. */
  async passPeriodEnd(): Promise<InvoiceView> {
    const before = await this.latestInvoice()
    await this.#moveTo(Date.parse((await this.#usage()).period_end) + SETTLE_MS)
    await expect.poll(async () => (await this.latestInvoice()).id).not.toBe(before.id)
    return this.latestInvoice()
  }

  async latestInvoice(): Promise<InvoiceView> {
    return (await this.#wayleave.api<{ data: InvoiceView[] }>('GET', `/invoices?license_id=${this.#licenseId}`))
      .data[0]!
  }

  async expectOneTotal({ number }: InvoiceView): Promise<void> {
    const lab = this.#lab
    await lab.goto('/dashboard/billing')
    const row = lab.getByRole('table', { name: 'Invoices', exact: true }).getByRole('row').filter({ hasText: number })
    await expect(row).toContainText(MONTH_TOTAL)
    await expectAccessible(lab)
    await row.getByRole('link', { name: number }).click()
    await expectHeading(lab, number)
    await expect(sumOnInvoice(lab, 'Total')).toHaveText(MONTH_TOTAL)
    await expect(lab.getByText(`${CRAWLED} less ${QUOTA} included is 3: 1 × $5.00`)).toBeVisible()

    expect(await totalInPdf(await download(lab, 'PDF'))).toBe(MONTH_TOTAL)
    const { attachments } = await this.#mail.take(PAYER.email, new RegExp(`: Invoice ${number} for `))
    expect(await totalInPdf(attachments[0]!.bytes)).toBe(MONTH_TOTAL)
    const [, ...events] = (await download(lab, 'Requests as CSV')).toString().trim().split('\n')
    expect(events).toHaveLength(CRAWLED)
  }

  /** Ends on the invoice's page, to which the overview's notice leads. */
  async outstayGrace({ number, blocks_at }: InvoiceView): Promise<void> {
    const lab = this.#lab
    await this.#moveTo(Date.parse(blocks_at!) - 10 * MINUTE_MS)
    expect(await this.crawl()).toBe('200')
    await lab.goto('/dashboard')
    await expect(lab.getByText(`Invoice ${number} is overdue`)).toBeVisible()

    await this.#moveTo(Date.parse(blocks_at!))
    expect(await this.crawl()).toBe('402 payment_required')
    await lab.reload()
    await expect(lab.getByText('Your Standard keys are refused with 402')).toBeVisible()
    await lab.getByRole('link', { name: `Pay ${number}` }).click()
    await expectHeading(lab, number)
    await expect(lab.getByText(/^The grace period ended/)).toBeVisible()
    await expectAccessible(lab)
  }

  #usage(): Promise<{ requests: number; period_end: string }> {
    return this.#wayleave.api('GET', `/licenses/${this.#licenseId}/usage`)
  }

  /** A sign-in does not outlast a month. */
  async #moveTo(timeMs: number): Promise<void> {
    this.#clock.moveTo(timeMs)
    await this.#lab.goto('/dashboard')
    if (this.#lab.url().includes('/sign-in')) await signIn(this.#lab, PAYER)
  }
}
