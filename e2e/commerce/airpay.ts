import type { Page } from '@playwright/test'
import { payForLicense } from '@/lib/billing/payments/paying'
import { createUser } from '@/lib/identity/users'
import { requestLicense } from '@/lib/licensing/license-requests'
import type { UserCaller } from '@/lib/platform/caller'
import { parseSettings } from '@/lib/runtime/settings/settings'
import { createTestServices } from '@/test/services'
import { bodyRows, expectToast } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { OWNER, press, sampleLogin } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

const PATH = '/admin/settings/airpay'
const LAB = 'Wallet Lab'

/** Needs the install's owner, and the stand-in for AirPay in IDR. It leaves the page signed in as that owner. */
export async function airPaySteps(page: Page, install: Install): Promise<void> {
  const { portalUrl } = install.wayleave
  const { id, payUrl } = await sendLabToPay(page, install)

  await page.goto(PATH)
  await expect(page.getByText('Connected', { exact: true })).toBeVisible()
  await expect(page.getByRole('list', { name: 'Allowed methods' })).toContainText('SPayLater')
  await expect(page.getByRole('button', { name: /callback URL/ })).toBeVisible()
  const row = bodyRows(page, 'Waiting for payment').filter({ hasText: LAB })
  await expect(row).toContainText('150,000')
  await press(page, 'Run a trial')
  await expectToast(page, 'opened a page and cancelled it')
  await expectAccessible(page)
  await press(page, 'Ask AirPay now')
  await expectToast(page, 'AirPay is being asked')

  const { data } = await install.wayleave.api<{ data: { external_id: string }[] }>(
    'GET',
    '/airpay/pages?search=Wallet+Lab',
  )
  await page.goto(payUrl)
  await press(page, 'Pay with SPayLater')
  await page.waitForURL(`${portalUrl}/**`)
  const callback = await fetch(`${portalUrl}/api/webhooks/airpay`, { method: 'POST', body: JSON.stringify(data) })
  expect(callback.status).toBe(200)
  expect(await install.wayleave.api('GET', `/licenses/${id}`)).toMatchObject({ status: 'active' })
  await page.goto(PATH)
  await expect(page.getByRole('heading', { name: 'Waiting for payment' })).toBeVisible()
  await expect(row).toHaveCount(0)
}

export async function sendLabToPay(page: Page, { wayleave }: Install): Promise<{ id: string; payUrl: string }> {
  const { portalUrl, env } = wayleave
  const { airpay } = parseSettings(env)
  const services = await createTestServices({ config: { databaseUrl: env.DATABASE_URL, portalUrl, airpay } })
  try {
    const { system } = services
    await wayleave.api('PUT', '/plans/wallet', {
      name: 'Wallet',
      allowed_paths: ['*'],
      rate_limit: { requests: 100, seconds: 60 },
      price: { currency: 'IDR', base: '150000' },
    })
    const login = { ...sampleLogin('Payer'), email: 'wallet@lab.example' }
    const { id: customerId } = await wayleave.api<{ id: string }>('POST', '/customers', {
      name: LAB,
      email: login.email,
    })
    const user = await createUser(system, { ...login, customer_id: customerId })
    const memberships = [{ customerId, role: 'owner' as const }]
    const caller: UserCaller = {
      ...user,
      kind: 'user',
      isEmailVerified: true,
      staffRole: null,
      memberships,
      address: null,
    }
    const ask = { plan: 'wallet', plan_version: 1, intended_use: 'Answering questions.', accept_terms: true }
    const { id } = await requestLicense({ ...system, caller }, customerId, ask)
    const { url: payUrl } = await payForLicense({ ...system, caller }, id)
    await page.context().clearCookies()
    await giveSignInCookie(page, system, portalUrl, OWNER.email)
    return { id, payUrl }
  } finally {
    await services.close()
  }
}
