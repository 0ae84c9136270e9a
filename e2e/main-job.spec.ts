import type { Page } from '@playwright/test'
import { AI_CRAWLER, BROWSER } from '@/test/gate/client'
import { type Origin, PAGE, startOrigin } from '@/test/gate/origin'
import { expect, test, useInstall } from './support'
import { expectHeading, press, runWizard, sampleLogin, signUp, takeSecret } from './support/accounts'

const install = useInstall({ hasMail: true })
let origin: Origin

test.beforeAll(async () => {
  origin = await startOrigin()
})
test.afterAll(() => origin.close())

async function expectUsage(page: Page) {
  // 10 pages of 555 bytes.
  await expect(page.getByText(/^10 billable requests · 5\.55 kB$/)).toBeVisible()
}

async function expectRequests(page: Page, path: string) {
  await page.goto(path)
  const rows = page.getByRole('table', { name: 'Requests', exact: true }).getByRole('row')
  const counts = [/200 Licensed/, /403 Refused/, /429 Refused/].map((outcome) =>
    rows.filter({ hasText: outcome }).count(),
  )
  expect(await Promise.all(counts)).toEqual([10, 2, 2])
}

test('a lab gets a key in the browser, the publisher approves it, and its crawler is let in, limited and metered', async ({
  page: publisher,
  newPage,
}) => {
  test.slow()
  const { wayleave, mail } = install
  const member = sampleLogin('Member')
  const lab = await newPage()

  await test.step('the publisher runs the wizard', () => runWizard(publisher, wayleave, { origin: origin.url }))

  await test.step('a lab signs up and asks', async () => {
    await lab.goto('/')
    await lab.getByRole('link', { name: 'Choose Free' }).click()
    await lab.waitForURL('**/sign-up?*')
    await signUp(lab, member, 'Sample Lab')
    await lab.getByLabel('Intended use').fill('Answering questions about tides.')
    await lab.getByRole('checkbox', { name: /I accept/ }).check()
    await press(lab, 'Ask for this license')
    await expect(lab.getByText('Waiting for approval', { exact: true })).toBeVisible()
  })
  const licenseId = lab.url().split('/').at(-1)!

  await test.step('the publisher approves, and the lab hears of it', async () => {
    await publisher.goto('/admin/requests')
    await expect(publisher.getByRole('article', { name: 'Sample Lab' })).toContainText(
      'Answering questions about tides.',
    )
    await press(publisher, 'Approve Sample Lab')
    await expect(publisher.getByText('No requests are waiting')).toBeVisible()
    await lab.goto((await mail.take(member.email, /was approved/)).links[0]!)
    await expectHeading(lab, 'Free license')
  })

  const secret = await test.step('the lab makes a key', async () => {
    await press(lab, 'New key')
    await lab.getByRole('dialog').getByLabel('Name').fill('Crawler')
    await press(lab, 'Create key')
    await expect(lab.getByRole('dialog', { name: 'Your new API key' })).toBeVisible()
    return takeSecret(lab)
  })

  /** Node's own fetch, once through each host of the gate. */
  async function crawl(path: string) {
    const answers = []
    for (const base of [`http://127.0.0.1:${wayleave.gatewayPort}`, `${wayleave.portalUrl}/licensed-content`]) {
      const response = await fetch(base + path, { headers: { 'x-api-key': secret, 'user-agent': AI_CRAWLER } })
      answers.push(response.ok ? await response.text() : `${response.status} ${(await response.json()).error.code}`)
    }
    return answers
  }

  await test.step('its crawler is let in, within its paths and its ten requests an hour', async () => {
    expect(await crawl('/research/silt')).toEqual(['403 not_licensed', '403 not_licensed'])
    for (let round = 0; round < 5; round += 1) expect(await crawl('/blog/tides')).toEqual([PAGE, PAGE])
    expect(await crawl('/blog/tides')).toEqual(['429 rate_limited', '429 rate_limited'])
    expect((await wayleave.gateway('/research/silt', { headers: { 'user-agent': BROWSER } })).text).toBe(PAGE)
  })

  await test.step('both dashboards show exactly that', async () => {
    await expect.poll(() => wayleave.api('GET', `/requests?license_id=${licenseId}`)).toMatchObject({ total: 14 })
    expect(await wayleave.api('GET', `/licenses/${licenseId}/usage`)).toMatchObject({
      requests: 10,
      bytes: 10 * PAGE.length,
    })
    await expectUsage(lab)
    await expectRequests(lab, '/dashboard/requests')
    await expectRequests(publisher, '/admin/ledger')
    await publisher.goto(`/admin/licenses/${licenseId}`)
    await expectUsage(publisher)
  })

  await test.step('the publisher revokes the key, and the next request fails', async () => {
    await press(publisher, 'Revoke Crawler')
    await press(publisher, 'Revoke key')
    await expect(publisher.getByRole('table', { name: 'API keys' })).toContainText('Revoked')
    expect(await crawl('/blog/tides')).toEqual(['403 invalid_key', '403 invalid_key'])
  })
})
