import { createUser } from '@/lib/identity/users'
import { SALES } from '@/test/ucp/story'
import { airPaySteps } from './commerce/airpay'
import { ucpCheckoutSteps } from './commerce/checkout'
import { platformSteps } from './commerce/door'
import { useShop } from './commerce/install'
import { loyaltySteps } from './commerce/loyalty'
import { orderSteps } from './commerce/orders'
import { payingSteps } from './commerce/paying'
import { licenseExtensionSteps } from './commerce/shelf'
import { MAIN_SALES, testSales } from './commerce/story'
import { test } from './support'
import { OWNER } from './support/accounts'

test.describe('the other sales', () => {
  testSales(
    useShop(),
    SALES.filter((sale) => !MAIN_SALES.includes(sale)),
  )
})

test.describe('the pages', () => {
  const shop = useShop()
  test.beforeAll(() => createUser(shop.services.system, { ...OWNER, staff_role: 'owner' }))

  test("a person takes up a platform's checkout, and is told when it changes", ({ page }) =>
    ucpCheckoutSteps(page, shop))
  test('a publisher sees what UCP offers, and blocks a platform', async ({ page }) => {
    await shop.openAs(page, '/admin', OWNER)
    await platformSteps(page, shop)
  })
  test('a publisher follows an order and its webhooks', ({ page }) => orderSteps(page, shop))
  test("the license extension's page describes its members", ({ page }) => licenseExtensionSteps(page, shop))
  test("a publisher tries AirPay's connection, and sees the pages that wait", ({ page }) => airPaySteps(page, shop))
  test('a lab pays a renewal by its link', ({ page }) => payingSteps(page, shop))
  test('a publisher sets up loyalty, and a lab earns and spends rewards', ({ page }) => loyaltySteps(page, shop))
})
