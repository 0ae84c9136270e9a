import type { Page } from '@playwright/test'
import { parseHTML } from 'linkedom'
import { approveLicense } from '@/lib/licensing/license-status'
import { putPublisher } from '@/lib/licensing/publisher'
import { addOwner, furnishWithAgents } from '@/test/agents'
import { furnishWithDelivery } from '@/test/bulk'
import { furnishWithComp, reportUse } from '@/test/comp'
import { furnishWithImports } from '@/test/imports'
import { furnishWithOrders } from '@/test/orders'
import { expect, expectAccessible, test } from '../support'
import { expectHeading, press, takeSecret } from '../support/accounts'
import { CRAWLER, expectFieldError, expectToast, field, usePanel } from './panel'

const panel = usePanel()
/** One pixel. */
const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==',
  'base64',
)
const MARKUP = '<img src=x id=injected>'
// Every name holds markup, and a word too long for a phone.
const NAME = `${MARKUP} ${'W'.repeat(60)}`
const FORMS = ['/admin/sites/-/new', '/admin/sites/news/edit', '/admin/plans/-/new', '/admin/plans/standard/edit']
const PAGES = [
  '',
  '/traffic',
  '/traffic/paths',
  '/ledger',
  '/requests',
  '/customers',
  '/licenses',
  '/keys',
  '/revenue',
  '/plans',
  '/plans/standard',
  '/sites',
  '/sites/news',
  '/team/accounts',
  '/audit',
  '/outbox',
  '/system',
  '/settings',
  '/requests/changes',
  '/audits',
  '/invoices',
  '/payments',
  '/discounts',
  '/discounts/codes',
  '/settings/billing',
  '/settings/stripe',
  '/keys/flags',
  '/keys/flags/flag_1',
  '/sites/news/protocols',
  '/settings/token-keys',
  '/watermarks',
  '/agents',
  '/agents/clients',
  '/agents/checkouts',
  '/agents/settings',
  '/subscribers',
  '/catalog',
  '/catalog/settings',
  '/catalog/sources',
  '/catalog/imports',
  '/catalog/collections',
  '/catalog/collections/sampler',
  '/catalog/deliveries',
  '/catalog/uses',
  '/agents/platforms',
  '/agents/orders',
  '/settings/airpay',
  '/settings/ucp-keys',
  '/loyalty',
].map((path) => `/admin${path}`)
/** Their own specs run axe on these. */
const CHECKED_PAGES = [
  '/crawlers',
  '/crawlers/shadow',
  '/crawlers/rules',
  '/crawlers/detail?crawler=gptbot',
  '/policy',
  '/policy/news/versions',
  '/policy/news/versions/1',
  '/verification',
  '/replays',
  '/settings/signing-keys',
  '/settings/privacy',
  '/customers/erasures',
  '/agents/providers',
  '/subscribers/system',
].map((path) => `/admin${path}`)
let waiting: Awaited<ReturnType<typeof panel.labAsks>>
let invoiceId: string

/** An open invoice with a payment, a refund and that refund's credit note; and something in the balance. */
async function invoiceWithHistory(customerId: string): Promise<{ id: string; licenseId: string }> {
  const { wayleave, services } = panel
  const party = { address: NAME, tax_id: MARKUP }
  await wayleave.api('PATCH', '/billing-settings', { ...party, bank_instructions: NAME, default_tax_rate: '19' })
  await wayleave.api('PATCH', `/customers/${customerId}/billing`, { ...party, tax_note: NAME })
  const offer = {
    allowed_paths: ['*'],
    rate_limit: { requests: 1, seconds: 1 },
    price: { base: '2500', per_request: '0.01', prepaid: true },
  }
  await wayleave.api('PUT', '/plans/priced', { name: NAME, listing: 'private', ...offer })
  await wayleave.api('POST', '/licenses', { customer_id: customerId, plan: 'priced' })
  await expect.poll(() => services.db.invoice.count()).toBe(1)
  const { id, licenseId } = await services.db.invoice.findFirstOrThrow()
  const payment = await wayleave.api<{ id: string }>('POST', `/invoices/${id}/payments`, {
    amount: '100',
    reference: NAME,
  })
  await wayleave.api('POST', `/payments/${payment.id}/refunds`, { amount: '10', reason: NAME })
  await wayleave.api('POST', `/customers/${customerId}/balance-entries`, {
    amount: '5',
    currency: 'USD',
    description: NAME,
  })
  return { id, licenseId }
}

test.beforeAll(async () => {
  const { wayleave, services } = panel
  await putPublisher(services.system, { name: NAME })
  await wayleave.api('PUT', '/sites/news', { name: NAME, hosts: ['news.example'], origin: 'sample', mode: 'shadow' })
  const limits = {
    allowed_paths: ['/blog/', `/${NAME}`],
    rate_limit: { requests: 100, seconds: 1 },
    quota: { requests: 9 },
  }
  await wayleave.api('PUT', '/plans/standard', {
    name: NAME,
    description: NAME,
    terms: NAME,
    approval: 'manual',
    ...limits,
  })
  waiting = await panel.labAsks(NAME, 'standard', NAME)
  const { id, customerId } = await panel.labAsks(NAME, 'standard', NAME)
  await approveLicense(services.system, id)
  const key = await wayleave.api<{ id: string; secret: string }>('POST', `/licenses/${id}/keys`, { name: NAME })
  const counts = { networks: 20, usualNetworks: 1, userAgents: 1, usualUserAgents: 1 }
  await services.db.keyFlag.create({
    data: { id: 'flag_1', keyId: key.id, day: new Date(), createdAt: new Date(), ...counts },
  })
  const bots = [{ id: 'own', name: NAME, operator: NAME, class: 'ai_search', match: { user_agents: 'OwnBot' } }]
  const rules = [{ id: NAME, when: 'bot.claimed', action: { type: 'block', reason: NAME } }]
  await wayleave.api('POST', '/sites/news/policy/versions', { text: JSON.stringify({ bots, rules }), note: NAME })
  const longPath = `/${'x'.repeat(300)}`
  for (const path of ['/blog/', longPath]) await wayleave.gateway(path, { headers: { 'x-api-key': key.secret } })
  await wayleave.gateway(longPath, { headers: { 'user-agent': `${CRAWLER['user-agent']} ${MARKUP}` } })
  await expect.poll(() => services.db.event.count()).toBe(3)
  PAGES.push(`/admin/licenses/${id}`, `/admin/customers/${customerId}`)
  const invoice = await invoiceWithHistory(customerId)
  invoiceId = invoice.id
  const priced = `/admin/licenses/${invoice.licenseId}`
  PAGES.push(`/admin/invoices/${invoiceId}`, priced)
  const audit = await wayleave.api<{ id: string }>('POST', `/licenses/${id}/audits`, { note: NAME })
  PAGES.push(`/admin/audits/${audit.id}`, `/admin/customers/${customerId}/balance`, `${priced}/credit`)
  PAGES.push(`/admin/licenses/${id}/clients`, `/admin/licenses/${id}/signing-keys`)
  FORMS.push(`/admin/licenses/${id}/overrides`, `${priced}/change`)

  const agents = await furnishWithAgents(services, customerId, await addOwner(services, customerId))
  const client = await wayleave.api<{ id: string }>('POST', '/agent-clients', {
    name: NAME,
    redirect_uris: [`https://a.example${longPath}`],
  })
  await services.db.agentClient.updateMany({ data: { name: NAME } })
  await wayleave.api('POST', '/identity-providers', { name: NAME, issuer: 'https://id.example' })
  PAGES.push(`/admin/agents/links/${agents['agent-links']}`, `/admin/agents/checkouts/${agents.checkouts}`)
  CHECKED_PAGES.push(`/admin/agents/clients/${client.id}`)
  FORMS.push(`/admin/agents/clients/${client.id}/edit`, '/admin/subscribers/system/edit')

  const { pickedPost } = await furnishWithComp(services, id)
  const labels = { title: NAME, authors: [NAME], categories: [NAME], text: `${NAME} ${NAME}` }
  await wayleave.api('POST', '/sites/news/posts', { url: '/blog/picked', ...labels })
  await reportUse(services, id, { id: MARKUP, shown_in: NAME })
  const imports = await furnishWithImports(services.system, 'news')
  const delivery = await furnishWithDelivery(services.system, id)
  PAGES.push(`/admin/catalog/posts/${pickedPost}`, `/admin/catalog/deliveries/${delivery['bulk-deliveries']}`)
  PAGES.push(`/admin/catalog/imports/${imports.imports}`, `/admin/catalog/sources/${imports['import-sources']}`)
  FORMS.push('/admin/catalog/posts/new')

  const tier = { name: MARKUP, minimum_paid: { USD: '1' }, discount_percent: '5', reward_percent: '1' }
  await wayleave.api('PATCH', '/loyalty', { enabled: true, name: MARKUP, tiers: [tier] })
  const { orders } = await furnishWithOrders(services, customerId)
  PAGES.push(`/admin/agents/orders/${orders}`, `/admin/customers/${customerId}/rewards`)
  FORMS.push('/admin/loyalty/programme')
})

function background(page: Page): Promise<string> {
  return page.evaluate(() => getComputedStyle(document.body).backgroundColor)
}

test("every page passes axe, fits a phone, and keeps users' markup as text", async ({ page }) => {
  test.slow()
  await panel.open(page, '/admin')
  await page.setViewportSize({ width: 390, height: 800 })
  await page.emulateMedia({ colorScheme: 'dark' })
  for (const path of [...PAGES, ...CHECKED_PAGES, ...FORMS]) {
    expect((await page.goto(path))?.status(), path).toBe(200)
    await expect(page.locator('button[aria-label="Open menu"]')).toBeEnabled()
    await expect(page.locator('body')).toContainText(MARKUP)
    await expect(page.locator('#injected')).toHaveCount(0)
    if (!CHECKED_PAGES.includes(path)) await expectAccessible(page)
    expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(390)
  }
})

// The pages are made of the same parts, so a few stand for all.
test('a chart, a list, an invoice and a form pass axe on a wide, light screen too', async ({ page }) => {
  await panel.open(page, '/admin')
  await expectAccessible(page)
  for (const path of ['/admin/ledger', `/admin/invoices/${invoiceId}`, '/admin/plans/standard/edit']) {
    await page.goto(path)
    await expectAccessible(page)
  }
})

test('a viewer reads every page, and is offered nothing that changes anything', async ({ page }) => {
  const forReading =
    /^(Copy |View version|Details$|Read$|Read the terms$|Live|Download$|Line \d|Explain$|Look for marks$|Preview$)/
  await panel.open(page, '/admin/outbox', 'viewer')
  const seen: string[] = []
  // The server decides what is offered, and drawing so many pages is slow.
  for (const path of [...PAGES, ...CHECKED_PAGES]) {
    const response = await page.request.get(path, { maxRedirects: 0 })
    expect(response.status(), path).toBe(200)
    const main = parseHTML(await response.text()).document.querySelector('main')!
    const buttons = [...main.querySelectorAll('button:not([role=tab], [hidden], [hidden] *)')].map(
      (one) => one.getAttribute('aria-label') ?? one.textContent,
    )
    seen.push(...buttons)
    expect(
      buttons.filter((name) => !forReading.test(name)),
      path,
    ).toEqual([])
    expect(main.querySelector('a[href$="/new"], a[href$="/edit"], a[href$="/overrides"]'), path).toBeNull()
  }
  expect(seen).toEqual(expect.arrayContaining(['Details', 'Explain']))
  for (const path of FORMS) {
    const { location } = (await page.request.get(path, { maxRedirects: 0 })).headers()
    expect(location).toBe(path.replace(/\/(-\/new|posts\/new|edit|overrides|change|programme)$/, ''))
  }
})

test('an admin who is made a viewer is refused by the page still open', async ({ page }) => {
  const { db } = panel.services
  const where = { email: 'admin@publisher.example' }
  await panel.open(page, '/admin/requests')
  await db.user.update({ where, data: { staffRole: 'viewer' } })
  await page.getByRole('button', { name: /^Approve/ }).click()
  await expectToast(page, 'This needs the admin role.')
  await db.user.update({ where, data: { staffRole: 'admin' } })
  expect(await panel.wayleave.api('GET', `/licenses/${waiting.id}`)).toMatchObject({ status: 'pending' })
})

test('a flagged key is in To do, and can be warned of and revoked', async ({ page }) => {
  await panel.open(page, '/admin')
  await page.getByRole('link', { name: /1 key may have got out/ }).click()
  await press(page, 'Warn the lab')
  await press(page, 'Send warning')
  await expect(page.getByText('Lab warned')).toBeVisible()
  await page.getByRole('button', { name: /^Revoke/ }).click()
  await press(page, 'Revoke key')
  await expect(page.getByText('Key revoked')).toBeVisible()
})

test('the theme follows the system until one is chosen, which the server then sends', async ({ page }) => {
  await panel.open(page, '/admin/sites')
  const light = await background(page)
  await page.emulateMedia({ colorScheme: 'dark' })
  expect(await background(page)).not.toBe(light)
  await press(page, 'Light theme')
  expect(await background(page)).toBe(light)
  expect(await (await page.request.get('/admin/sites')).text()).toMatch(/<html[^>]* data-theme="light"/)
})

test('a keyboard skips the menu and works a dialog, and a phone gets the menu as a drawer', async ({ page }) => {
  await panel.open(page, '/admin/customers')
  const opener = page.getByRole('button', { name: 'New customer' })
  await expect(opener).toBeEnabled()
  for (const key of ['Tab', 'Enter', 'Tab', 'Enter']) await page.keyboard.press(key)
  await expect(field(page, 'Name')).toBeFocused()
  await page.keyboard.press('Escape')
  await expect(opener).toBeFocused()

  await page.setViewportSize({ width: 390, height: 800 })
  await press(page, 'Open menu')
  await expectAccessible(page)
  await page.getByRole('link', { name: 'Plans' }).click()
  await expectHeading(page, 'Plans')
})

test('a form sends nothing before its script has run, and keeps its text when the server is out of reach', async ({
  page,
}) => {
  await page.route('**/_next/static/**/*.js', (route) => route.abort())
  await page.goto('/sign-in')
  await expect(page.getByRole('button', { name: 'Sign in', exact: true })).toBeDisabled()
  await expect(page.locator('form')).toHaveAttribute('method', 'post')
  await page.unrouteAll()

  await panel.open(page, '/admin/settings')
  await field(page, 'Name').fill('Renamed Press')
  await expect(page.getByRole('button', { name: 'Save details' })).toBeEnabled()
  await page.context().setOffline(true)
  await press(page, 'Save details')
  await expect(page.getByRole('main').getByRole('alert')).toHaveText(/The server did not answer/)
  await page.context().setOffline(false)
  await press(page, 'Save details')
  await expect(page.getByRole('banner')).toContainText('Renamed Press')
})

test('a logo must be a small image, and then heads the public page', async ({ page }) => {
  async function upload(buffer: Buffer): Promise<void> {
    await field(page, 'Image').setInputFiles({ name: 'logo.png', mimeType: 'image/png', buffer })
    await press(page, 'Upload logo')
  }
  await panel.open(page, '/admin/settings')
  await upload(Buffer.from('<svg/>'))
  await expectFieldError(field(page, 'Image'), /^Use a PNG, JPEG or WebP/)
  await upload(Buffer.concat([PNG, Buffer.alloc(3_000_000)]))
  await expectFieldError(field(page, 'Image'), /^Use an image of at most 512 KiB/)
  await upload(PNG)
  await expectToast(page, 'Saved the logo.')
  await page.goto('/')
  await expect(page.getByRole('banner').locator('img')).toHaveJSProperty('naturalWidth', 1)

  await page.goto('/admin/settings')
  await press(page, 'Remove logo')
  await page.getByRole('dialog').getByRole('button', { name: 'Remove logo' }).click()
  await expectToast(page, 'Removed the logo.')
})

test('a form left open after its sign-in has ended says how to keep what was typed', async ({ page }) => {
  await panel.open(page, '/admin/settings')
  await field(page, 'Name').fill('Unsaved Press')
  await page.context().clearCookies()
  await press(page, 'Save details')
  await expect(page.getByRole('main').getByRole('alert')).toHaveText(/^You are signed out. Sign in in another tab/)
  await expect(field(page, 'Name')).toHaveValue('Unsaved Press')
})

test('staff who look at the public page are told why they cannot choose a plan', async ({ page }) => {
  await panel.open(page, '/')
  await expect(page.getByText('You are signed in as staff')).toBeVisible()
  await expect(page.getByRole('button', { name: /^Choose /, disabled: true })).toHaveCount(2)
})

test("a page that fails keeps the publisher's name, and loads on a retry", async ({ page }) => {
  const { pool, system } = panel.services
  await putPublisher(system, { name: 'Lasting Press' })
  await page.goto('/')
  await pool.query('ALTER TABLE publisher RENAME TO publisher_away')
  try {
    const answer = await page.reload()
    await expectHeading(page, 'This page could not be loaded')
    await expect(page.getByRole('main')).toContainText(`Request id: ${answer?.headers()['x-request-id']}`)
    await expect(page.getByRole('banner')).toContainText('Lasting Press')
    await expectAccessible(page)
  } finally {
    await pool.query('ALTER TABLE publisher_away RENAME TO publisher')
  }
  await press(page, 'Try again')
  await expectHeading(page, 'License content from Lasting Press')
})

test('closing the dialog with a secret gives the focus back, to the card if the button has gone', async ({ page }) => {
  await panel.open(page, `/admin/licenses/${waiting.id}`)
  await press(page, 'New key')
  await field(page, 'Name').fill('Keyboard')
  await press(page, 'Create key')
  await takeSecret(page)
  await expect(page.getByRole('button', { name: 'New key' })).toBeFocused()

  await press(page, 'Rotate Keyboard')
  await press(page, 'Rotate key')
  await expect(page.getByRole('dialog', { name: 'Your new API key' })).toBeVisible()
  await expect(page.getByText('Rotating out')).toBeVisible()
  await page.keyboard.press('Escape')
  await expect(page.getByRole('region', { name: 'API keys' })).toBeFocused()
})
