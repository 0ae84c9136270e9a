import { SETTLE_MS } from '@/lib/billing/closing'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'
import { createUser } from '@/lib/identity/users'
import { createInstallClock, type InstallClock } from '@/test/clock'
import { newSigningKey, signRequest } from '@/test/signing'
import { bodyRows, expectToast, field, usePanel } from './admin/panel'
import { watermarkSteps } from './doors/markdown'
import { licenseTokenSteps } from './doors/olp'
import { checkSetupSteps } from './doors/proxies'
import { tokenFromSiteUrl } from './doors/rsl-client'
import { signatureSteps } from './doors/signatures'
import { termsSteps } from './doors/terms'
import { expect, expectAccessible, test } from './support'
import { OWNER, press } from './support/accounts'

let clock: InstallClock
const panel = usePanel(async () => {
  clock = createInstallClock()
  return { env: clock.env }
})
test.beforeAll(() => createUser(panel.services.system, { ...OWNER, staff_role: 'owner' }))
test.afterAll(() => clock?.close())

test('a lab binds a signing key by proving that it holds it', ({ page }) => signatureSteps(page, panel))

test('a publisher makes a client, traces a watermark and checks its set-up', async ({ page }) => {
  await licenseTokenSteps(page, panel)
  await watermarkSteps(page, panel)
  await checkSetupSteps(page, panel)
})

test('a publisher changes what a site publishes, and the preview is what is served', ({ page }) =>
  termsSteps(page, panel))

// Last, because it moves the clock.
test('a key, a token and a signature share one bucket, one quota, one ledger and one invoice', async ({ page }) => {
  const { wayleave } = panel
  const siteUrl = `http://127.0.0.1:${wayleave.gatewayPort}`
  const pageUrl = `${siteUrl}/blog/spring-tides`
  await wayleave.api('PUT', '/sites/news', {
    name: 'Sample News',
    hosts: ['127.0.0.1'],
    origin: 'sample',
    mode: 'enforce',
  })
  const lab = await wayleave.license({
    sites: ['news'],
    allowed_paths: ['/blog/'],
    rate_limit: { requests: 9, seconds: 30 * 86_400 },
    quota: { requests: 6 },
    price: { per_request: '0.25' },
  })
  type Client = { client_id: string; client_secret: string }
  const client = await wayleave.api<Client>('POST', `/licenses/${lab.id}/clients`, { name: 'RSL crawler' })
  const key = await newSigningKey()
  await wayleave.api('POST', `/licenses/${lab.id}/signing-keys`, { name: 'Signing crawler', jwk: key.jwk })
  const token = await tokenFromSiteUrl(siteUrl, '/blog/spring-tides', client)

  /** One request by each door in turn. */
  async function round(headers: Record<string, string> = {}) {
    const doors = [lab.auth, { authorization: `License ${token}` }, await signRequest(key, pageUrl, { headers })]
    const answers: string[] = []
    for (const door of doors) {
      const answer = await fetch(pageUrl, { headers: { 'user-agent': 'CCBot/2.0', ...headers, ...door } })
      const text = await answer.text()
      const said = answer.ok ? answer.headers.get('crawler-charged') : JSON.parse(text).error.code
      answers.push([answer.status, said, answer.headers.get('x-ratelimit-remaining')].join(' ').trim())
    }
    return answers
  }
  const charged = (...remaining: number[]) => remaining.map((left) => `200 USD 0.25 ${left}`)
  const accepted = { 'crawler-max-price': 'USD 0.25' }

  await test.step('each door takes from the same bucket and the same quota', async () => {
    expect(await round()).toEqual(charged(8, 7, 6))
    expect(await round({ accept: 'text/markdown' })).toEqual(charged(5, 4, 3))
    expect(await round()).toEqual(Array(3).fill('429 quota_exceeded 3'))
  })

  await test.step('the publisher lifts the quota, and the license asks first, at every door', async () => {
    await panel.open(page, `/admin/licenses/${lab.id}/overrides`)
    await page.getByLabel('Override quota').check()
    await page.getByLabel('Monthly quota').fill('')
    await page.getByLabel('Override delivery').check()
    await page.getByLabel('Excerpt paths').fill('/research/')
    await field(page, 'Words in an excerpt').fill('30')
    await press(page, 'Save overrides')
    await expect(page.getByText('Excerpts of up to 30 words from /research/')).toBeVisible()
    await press(page, 'Ask first')
    await press(page, 'Start asking')
    await expectToast(page, 'Each request must now accept its price.')
    expect(await round()).toEqual(Array(3).fill('402 payment_required'))
    expect(await round(accepted)).toEqual(charged(2, 1, 0))
    expect(await round(accepted)).toEqual(Array(3).fill('429 rate_limited 0'))
  })

  await test.step('the ledger has them side by side', async () => {
    await expect.poll(() => wayleave.api('GET', `/licenses/${lab.id}/usage`)).toMatchObject({ requests: 9 })
    await page.goto(`/admin/ledger?license_id=${lab.id}&billable=true`)
    const rows = bodyRows(page, 'Requests')
    await expect(rows).toHaveCount(9)
    for (const door of ['License token', 'Signature']) await expect(rows.filter({ hasText: door })).toHaveCount(3)
    await expectAccessible(page)
  })

  await test.step('one invoice bills what was charged, and its statement is sealed', async () => {
    const { period_end } = await wayleave.api<{ period_end: string }>('GET', `/licenses/${lab.id}/usage`)
    clock.moveTo(Date.parse(period_end) + SETTLE_MS)
    const invoices = async () =>
      (await wayleave.api<{ data: InvoiceView[] }>('GET', `/invoices?license_id=${lab.id}`)).data
    await expect.poll(invoices).toMatchObject([{ total: '2.25' }])
    const { id } = (await invoices())[0]!
    expect(await wayleave.api('GET', `/invoices/${id}`)).toMatchObject({ lines: [{ kind: 'requests', quantity: 9 }] })
    await expect.poll(() => wayleave.api('GET', `/invoices/${id}/seal`)).toMatchObject({ status: 'sealed' })
  })
})
