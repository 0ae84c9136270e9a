import type { Page } from '@playwright/test'
import { startPlatform } from '@/test/ucp/platform'
import { CODE, checkOrder, moneyTaken, OFFERS, openCheckout, SALES, type Sale } from '@/test/ucp/story'
import { expect, test } from '../support'
import { type Login, press, sampleLogin, signUp, takeSecret } from '../support/accounts'
import type { Shop } from './install'

const HOST = 'shop.example'
const PAY = { stripe: 'Use a card that works', airpay: 'Pay with ShopeePay wallet' }

/** Between them, both versions, both transports and both providers. */
export const MAIN_SALES = [SALES[0]!, SALES.at(-1)!]

export function testSales(shop: Shop, sales: Sale[]): void {
  test.beforeAll(async () => {
    const { wayleave } = shop
    await wayleave.api('PUT', '/sites/shop', { name: 'Sample Shop', hosts: [HOST], origin: 'sample', mode: 'enforce' })
    for (const [provider, { plan }] of Object.entries(OFFERS)) await wayleave.api('PUT', `/plans/by-${provider}`, plan)
    await wayleave.api('POST', '/discount-codes', CODE)
  })
  for (const sale of sales) {
    const { version, transport, provider } = sale
    test(`a platform sells a license in UCP ${version} over ${transport}, paid once through ${provider}`, ({ page }) =>
      sell(page, shop, sale))
  }
}

async function sell(page: Page, shop: Shop, sale: Sale) {
  const { wayleave } = shop
  const { provider } = sale
  const platform = await startPlatform(`${wayleave.portalUrl}/.well-known/ucp`, sale)
  try {
    const before = moneyTaken(shop)
    const { id, continueUrl } = await openCheckout(platform, provider)

    await page.goto(continueUrl)
    await joinAsLab(page, shop, sampleLogin(`Buyer${SALES.indexOf(sale)}`))
    await press(page, 'Review the order')
    await page.getByLabel('Intended use').fill('Answering questions.')
    await page.getByLabel('I accept these terms').check()
    await press(page, 'Continue to payment')
    await press(page, PAY[provider])
    await expect(page.getByText('Your license has started')).toBeVisible()

    await expect.poll(platform.deliveries).toHaveLength(1)
    await checkOrder(platform, provider, id)
    expect(moneyTaken(shop)).toEqual({ ...before, [provider]: [...before[provider], OFFERS[provider].total] })

    await press(page, 'Get an API key')
    const headers = { host: HOST, 'x-api-key': await takeSecret(page) }
    expect((await wayleave.gateway('/blog/spring-tides', { headers })).status).toBe(200)
  } finally {
    await platform.close()
  }
}

/** The link that confirms the address leads back to the checkout. */
async function joinAsLab(page: Page, { mail }: Shop, login: Login) {
  await page.getByRole('link', { name: 'Sign up for a lab or company' }).click()
  await page.waitForURL('**/sign-up?*')
  await signUp(page, login, `${login.name} Lab`)
  await page.goto((await mail.take(login.email, /confirm/i)).links[0]!)
  await page.getByRole('button', { name: /^Confirm/ }).click()
}
