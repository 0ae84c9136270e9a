import type { Page } from '@playwright/test'
import { confirmPurchase } from '@/lib/billing/purchases/confirming'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { callerOf } from '@/lib/identity/identity-change'
import { createUser } from '@/lib/identity/users'
import { createTestServices, type TestServices } from '@/test/services'
import { startPlatform, type TestPlatform } from '@/test/ucp/platform'
import { verifiedOrders } from '@/test/ucp/webhooks'
import { bodyRows, expectToast } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, sampleLogin, signIn } from '../support/accounts'

const BUYER = sampleLogin('Orderer')
const PLAN = '<b>Sample</b> Tides'

type Row = Record<string, string>

/** Needs the install's owner, and a page that is signed in as that owner or as nobody. It leaves it signed in as the owner. */
export async function orderSteps(page: Page, { wayleave }: Install): Promise<void> {
  const services = await createTestServices({ config: { databaseUrl: wayleave.env.DATABASE_URL } })
  const platform = await startPlatform(`${wayleave.portalUrl}/.well-known/ucp`, { signs: true })
  try {
    const { checkoutId, licenseId } = await placeRequest(wayleave, services, platform)
    const invoices = async () => (await wayleave.api<{ data: Row[] }>('GET', `/invoices?license_id=${licenseId}`)).data
    await wayleave.api('POST', `/licenses/${licenseId}/start`)
    await expect.poll(invoices).toHaveLength(1)
    const payment = await wayleave.api<Row>('POST', `/invoices/${(await invoices())[0]!.id}/payments`, {})
    await expect.poll(() => platform.deliveries()).toHaveLength(1)
    const { id, permalink_url } = (await platform.call('get_checkout', { id: checkoutId })).order

    platform.answerWebhook = (_, response) => response.writeHead(503).end()
    await wayleave.api('POST', `/payments/${payment.id}/refunds`, { amount: '15', reason: 'An outage.' })
    await page.goto('/admin/agents/orders?search=Ordering')
    if (page.url().includes('/sign-in')) await signIn(page, OWNER)
    await expect(bodyRows(page, 'Orders')).toHaveText([/Ordering Lab.*Tides.*1 adjustment.*\$40\.00/])
    await page.getByRole('link', { name: `Ordering Lab · ${PLAN}` }).click()
    await expect(page.getByText('It answered 503.').first()).toBeVisible()
    await expectAccessible(page)
    platform.answerWebhook = null
    await press(page, 'Send again')
    await expectToast(page, 'queued to be sent again')
    await expect.poll(async () => (await wayleave.api<Row>('GET', `/orders/${id}`)).webhook).toBe('delivered')
    const sent = (await verifiedOrders(platform)).at(-1)
    expect(sent.adjustments).toMatchObject([{ type: 'refund', status: 'completed', totals: [{ amount: -1500 }] }])
    for (const transport of ['rest', 'mcp'] as const) {
      expect(await platform.call('get_order', { id, transport })).toEqual(sent)
    }

    await page.goto('/admin/agents/orders?webhook=given_up')
    await press(page, 'Send all again')
    await page.getByRole('dialog').getByRole('button', { name: 'Send all again' }).click()
    await expectToast(page, '0 orders are queued')

    await page.goto('/admin/settings/ucp-keys')
    await press(page, 'Rotate')
    await press(page, 'Rotate key')
    await expect(bodyRows(page, 'UCP keys')).toHaveText([/Upcoming.*Signs from/, /Current/])
    await bodyRows(page, 'UCP keys')
      .first()
      .getByRole('button', { name: /^Mark compromised/ })
      .click()
    await page.getByRole('dialog').getByRole('button', { name: 'Mark compromised' }).click()
    await expect(bodyRows(page, 'UCP keys')).toHaveText([/Compromised/, /Current/])

    const cookies = await page.context().cookies()
    await page.context().clearCookies()
    await page.goto(permalink_url)
    await signIn(page, BUYER)
    await expectHeading(page, `Order of ${PLAN}`)
    await expect(bodyRows(page, 'Adjustments')).toHaveText([/Refund.*Completed.*15\.00/])
    await expectAccessible(page)
    await page.context().addCookies(cookies)
  } finally {
    await platform.close()
    await services.close()
  }
}

/** The platform opens a checkout, and a lab that pays by transfer confirms it. */
async function placeRequest(wayleave: Install['wayleave'], services: TestServices, platform: TestPlatform) {
  const limits = { allowed_paths: ['*'], rate_limit: { requests: 100, seconds: 60 } }
  await wayleave.api('PUT', '/plans/tides', { name: PLAN, ...limits, price: { base: '40' } })
  const customer = await wayleave.api<Row>('POST', '/customers', { name: 'Ordering Lab', email: BUYER.email })
  await wayleave.api('PATCH', `/customers/${customer.id}/billing`, { pays_by_transfer: true })
  const { id: userId } = await createUser(services.system, { ...BUYER, customer_id: customer.id })
  const user = await services.db.user.findUniqueOrThrow({ where: { id: userId }, include: { memberships: true } })
  const buyer = { ...services, caller: callerOf(user, null) }

  const body = { line_items: [{ item: { id: 'tides:month' }, quantity: 1 }] }
  const { id } = await platform.call('create_checkout', { body })
  await claimPurchase(buyer, id, customer.id!)
  const { revision } = await services.db.purchase.findUniqueOrThrow({ where: { id } })
  await confirmPurchase(buyer, { id }, { plan_version: 1, revision, accept_terms: true, intended_use: 'Answering.' })
  return { checkoutId: id, licenseId: (await wayleave.api<Row>('GET', `/checkouts/${id}`)).license_id }
}
