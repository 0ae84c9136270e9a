import type { Page } from '@playwright/test'
import { createTestServices } from '@/test/services'
import { startPlatform } from '@/test/ucp/platform'
import { bodyRows, expectToast, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, sampleLogin, takeSecret } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

const BUYER = sampleLogin('Handover')
const PLAN = { allowed_paths: ['/blog/'], rate_limit: { requests: 60, seconds: 60 }, delivery: { bulk: true } }
const LIVE_ONLY = { methods: [{ type: 'digital', groups: [{ selected_option_id: 'live' }] }] }

/** Needs a mail server and the install's owner, as whom it leaves the page. It makes a site, two plans, a code and a lab. */
export async function ucpCheckoutSteps(
  page: Page,
  { wayleave, mail }: Install,
  look = async (_name: string) => {},
): Promise<void> {
  await wayleave.api('PUT', '/sites/handover', {
    name: 'Sample Handover',
    hosts: ['handover.example'],
    origin: 'sample',
    mode: 'enforce',
  })
  const priced = { ...PLAN, name: 'Handover monthly', price: { base: '40' }, terms: 'Sample monthly terms.' }
  await wayleave.api('PUT', '/plans/handover-monthly', priced)
  await wayleave.api('PUT', '/plans/handover-free', { ...PLAN, name: 'Handover free', terms: 'Sample free terms.' })
  await wayleave.api('POST', '/discount-codes', { code: 'HANDOVER', percent_off: '25' })
  const platform = await startPlatform(`${wayleave.portalUrl}/.well-known/ucp`)
  const services = await createTestServices({ config: { databaseUrl: wayleave.env.DATABASE_URL } })
  const { host } = new URL(platform.profileUrl)
  const bodyFor = (id: string, more: object) => ({
    line_items: [{ item: { id }, quantity: 1 }],
    buyer: { first_name: 'Sample', last_name: 'Handover', email: BUYER.email },
    ...more,
  })

  try {
    const body = bodyFor('handover-monthly:month', { discounts: { codes: ['handover'] } })
    const { id, continue_url, links } = await platform.call('create_checkout', { body })
    await page.context().clearCookies()
    await page.goto(links[0].url)
    await expect(page.getByText(priced.terms)).toBeVisible()
    await expectAccessible(page)
    await look('terms')

    // A lab signs up from the checkout, and comes back to it.
    await page.goto(continue_url)
    await expect(page.getByText(`${host} Unverified opened this checkout.`)).toBeVisible()
    await expectAccessible(page)
    await look('doorstep')
    await page.getByRole('link', { name: 'Sign up for a lab or company' }).click()
    await field(page, 'Lab or company').fill('Sample Handover Lab')
    await expect(field(page, 'Your name')).toHaveValue(BUYER.name)
    await expect(field(page, 'E-mail address')).toHaveValue(BUYER.email)
    await field(page, 'Password').fill(BUYER.password)
    await look('sign-up')
    await press(page, 'Create account')
    await page.waitForURL(continue_url)
    await page.goto((await mail.take(BUYER.email, /confirm/i)).links[0]!)
    await page.getByRole('button', { name: /^Confirm/ }).click()
    await expect(page.getByText('Your address is confirmed.')).toBeVisible()
    await page.goto(continue_url)
    await look('take-up')
    await press(page, 'Review the order')
    await expect(page.getByRole('table', { name: 'First period' })).toContainText('Discount: HANDOVER')
    await expect(page.getByRole('radio', { name: 'Live access with bulk export' })).toBeChecked()
    await expectAccessible(page)
    await look('confirm')

    // The platform swaps the plan under the open page.
    const accept = page.getByLabel('I accept these terms')
    await field(page, 'Intended use').fill('Answering questions.')
    await accept.check()
    await platform.call('update_checkout', { id, body: bodyFor('handover-free', { fulfillment: LIVE_ONLY }) })
    await press(page, 'Continue to payment')
    await expect(page.getByText('Your agent has changed this checkout')).toBeVisible()
    await expectHeading(page, 'Handover free')
    await expect(accept).not.toBeChecked()
    await expect(page.getByRole('radio', { name: 'Live access', exact: true })).toBeChecked()
    await look('changed')
    await accept.check()
    await press(page, 'Start the license')
    await expect(page.getByText('Your license has started')).toBeVisible()
    await expectAccessible(page)
    await look('done')
    await press(page, 'Get an API key')
    const key = await takeSecret(page)
    expect(await platform.call('complete_checkout', { id })).toMatchObject({ status: 'completed' })
    await mail.take(BUYER.email, /order of the Handover free plan is confirmed/)

    const order = { method: 'POST', headers: { 'x-api-key': key }, body: '{}' }
    const orderBulk = () => fetch(`${wayleave.portalUrl}/bulk/v1/deliveries`, order)
    expect(await (await orderBulk()).text()).toContain('live access only')
    await page.goto('/dashboard/bulk')
    await look('bulk')
    await page.getByRole('link', { name: 'See the license' }).click()
    await press(page, 'Switch on bulk delivery')
    await look('switch')
    await press(page, 'Switch on')
    await expectToast(page, 'Bulk delivery is switched on.')
    expect((await orderBulk()).ok).toBe(true)

    const signed = await platform.call('create_checkout', { body, signs: true, transport: 'mcp' })
    await page.goto(signed.continue_url)
    await expect(page.getByText(`signed with a key that ${host} publishes`)).toBeVisible()
    await platform.call('cancel_checkout', { id: signed.id, signs: true })
    expect(await platform.call('get_checkout', { id: signed.id, signs: true })).toMatchObject({ status: 'canceled' })

    await page.context().clearCookies()
    await giveSignInCookie(page, services.system, wayleave.portalUrl, OWNER.email)
    await page.goto(`/admin/agents/checkouts?search=${host}`)
    await expect(bodyRows(page, 'Checkouts')).toHaveCount(2)
    await look('admin-list')
    await bodyRows(page, 'Checkouts').filter({ hasText: 'not proven' }).getByRole('link').click()
    await expect(page.getByText(platform.profileUrl)).toBeVisible()
    await expectAccessible(page)
    await look('admin')
  } finally {
    await Promise.all([platform.close(), services.close()])
  }
}
