import type { BrowserContext, Locator, Page } from '@playwright/test'
import { createUser } from '@/lib/identity/users'
import { createCustomer } from '@/lib/licensing/customers'
import { requestLicense } from '@/lib/licensing/license-requests'
import { completeSetup, putPublisher } from '@/lib/licensing/publisher'
import type { StaffRole, UserCaller } from '@/lib/platform/caller'
import type { MailServer } from '@/test/mail-server'
import { createTestServices, type TestServices } from '@/test/services'
import type { Wayleave } from '@/test/wayleave'
import { expect, test, useInstall } from '../support'
import { type Login, OWNER, signIn } from '../support/accounts'
import { giveSignInCookie } from '../support/sign-in-cookie'

export const CRAWLER = { 'user-agent': 'Mozilla/5.0 (compatible; GPTBot/1.2; +https://openai.com/gptbot)' }

export interface Panel {
  wayleave: Wayleave
  mail: MailServer
  /** On the install's own database. */
  services: TestServices
  /** Opens `path` as a member of staff, who signs in once for the whole file, or until that expires. */
  open(page: Page, path: string, role?: StaffRole): Promise<void>
  /** The same, for anyone who has an account. */
  openAs(page: Page, path: string, login: Login): Promise<void>
  /** A new lab, whose owner asks for the first version of `plan`. */
  labAsks(name: string, plan: string, intendedUse: string): Promise<{ id: string; customerId: string; login: Login }>
}

/** An install that is past the wizard, with no site and no plan. */
export function usePanel(options?: Parameters<typeof useInstall>[0]): Panel {
  const install = useInstall(options)
  const cookies = new Map<string, Awaited<ReturnType<BrowserContext['cookies']>>>()

  const panel = {
    async open(page, path, role = 'admin') {
      const login = { ...OWNER, name: `Sample ${role}`, email: `${role}@publisher.example` }
      if (!cookies.has(login.email)) await createUser(panel.services.system, { ...login, staff_role: role })
      await panel.openAs(page, path, login)
    },
    async openAs(page, path, login) {
      const context = page.context()
      await context.clearCookies()
      const known = cookies.get(login.email)
      if (known) await context.addCookies(known)
      else await giveSignInCookie(page, panel.services.system, panel.wayleave.portalUrl, login.email)
      await page.goto(path)
      // The install's clock has been moved past the sign-in's end.
      if (page.url().includes('/sign-in')) {
        await signIn(page, login)
        await page.goto(path)
      }
      cookies.set(login.email, await context.cookies())
    },
    async labAsks(name, plan, intendedUse) {
      const { system } = panel.services
      const login = { ...OWNER, email: `lab${(await system.db.customer.count()) + 1}@lab.example` }
      const { id: customerId } = await createCustomer(system, { name, email: login.email })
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
      const ask = { plan, plan_version: 1, intended_use: intendedUse, accept_terms: true }
      const { id } = await requestLicense({ ...system, caller }, customerId, ask)
      return { id, customerId, login }
    },
  } as Panel

  test.beforeAll(async () => {
    panel.wayleave = install.wayleave
    panel.mail = install.mail
    panel.services = await createTestServices({ config: { databaseUrl: install.wayleave.env.DATABASE_URL } })
    await putPublisher(panel.services.system, { name: 'Sample Press' })
    await completeSetup(panel.services.system)
  })
  test.afterAll(() => panel.services?.close())
  return panel
}

export function field(page: Page, label: string): Locator {
  return page.getByLabel(label, { exact: true })
}

export function expectToast(page: Page, text: string): Promise<void> {
  return expect(page.getByRole('status').filter({ hasText: text })).toBeVisible()
}

/** The first field at fault has the focus, and its error is read out with it. */
export async function expectFieldError(control: Locator, error: RegExp): Promise<void> {
  await expect(control).toHaveAccessibleDescription(error)
  await expect(control).toBeFocused()
}

export function bodyRows(page: Page, table: string): Locator {
  return page.getByRole('table', { name: table, exact: true }).locator('tbody tr')
}
