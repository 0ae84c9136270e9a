import { expect, type Page } from '@playwright/test'
import type { Wayleave } from '@/test/wayleave'

export interface Login {
  name: string
  email: string
  password: string
}

export const OWNER: Login = { name: 'Sample Owner', email: 'owner@publisher.example', password: 'a sample passphrase' }

/** `sampleLogin('Viewer')` is Sample Viewer, viewer@lab.example. */
export function sampleLogin(part: string): Login {
  return { name: `Sample ${part}`, email: `${part.toLowerCase()}@lab.example`, password: OWNER.password }
}

export function press(page: Page, name: string): Promise<void> {
  return page.getByRole('button', { name, exact: true }).click()
}

export function expectHeading(page: Page, name: string): Promise<void> {
  return expect(page.getByRole('heading', { level: 1 })).toHaveText(name)
}

export async function createOwner(page: Page, wayleave: Wayleave, owner = OWNER): Promise<void> {
  await page.goto(wayleave.setupLink)
  await page.getByLabel('Your name').fill(owner.name)
  await page.getByLabel('E-mail address').fill(owner.email)
  await page.getByLabel('Password').fill(owner.password)
  await press(page, 'Create account')
  await page.waitForURL(/\/setup\/\w+|\/admin/)
}

/** The whole wizard, with the starter plans as they come, ending at /admin. Without an origin, the sample site. */
export async function runWizard(
  page: Page,
  wayleave: Wayleave,
  { publisher = 'Sample Press', origin = '' } = {},
): Promise<void> {
  await createOwner(page, wayleave)
  await page.getByLabel('Publisher’s name').fill(publisher)
  await press(page, 'Continue')
  await page.getByRole('radio', { name: origin ? 'My own site' : 'The sample site' }).check()
  if (origin) {
    await page.getByLabel('Host names').fill('localhost')
    await page.getByLabel('Origin').fill(origin)
  }
  await press(page, 'Continue')
  await press(page, 'Finish set-up')
  await page.getByRole('link', { name: 'Open the admin panel' }).click()
  await page.waitForURL('**/admin')
}

/** Fills in the sign-up form that the page is showing, or else opens it first. Returns once signed in. */
export async function signUp(page: Page, login: Login, labName = 'Sample Lab'): Promise<void> {
  if (!page.url().includes('/sign-up')) await page.goto('/sign-up')
  await page.getByLabel('Your name').fill(login.name)
  await page.getByLabel('Lab or company').fill(labName)
  await page.getByLabel('E-mail address').fill(login.email)
  await page.getByLabel('Password').fill(login.password)
  await press(page, 'Create account')
  await page.waitForURL(({ pathname }) => pathname !== '/sign-up')
}

export async function submitPassword(page: Page, { email, password }: Omit<Login, 'name'>): Promise<void> {
  if (!page.url().includes('/sign-in')) await page.goto('/sign-in')
  await page.getByLabel('E-mail address').fill(email)
  await page.getByLabel('Password').fill(password)
  await press(page, 'Sign in')
}

/** Like `signUp`, it uses the form on show, so a `next` in its URL holds. */
export async function signIn(page: Page, login: Omit<Login, 'name'> = OWNER): Promise<void> {
  await submitPassword(page, login)
  await page.waitForURL(({ pathname }) => pathname !== '/sign-in')
}

export async function signOut(page: Page): Promise<void> {
  await page.getByRole('button', { name: /^Account menu/ }).click()
  await page.getByRole('menuitem', { name: 'Sign out' }).click()
  await page.waitForURL('**/sign-in')
}

/** Opens an invitation as someone who has no account yet. */
export async function joinByInvitation(page: Page, link: string, login: Login): Promise<void> {
  await page.goto(link)
  await page.getByLabel('Your name').fill(login.name)
  await page.getByLabel('Password').fill(login.password)
  await press(page, 'Accept invitation')
  await page.waitForURL(({ pathname }) => pathname !== '/invitation')
}

/** Reads the secret out of the dialog that shows it once, and closes that. */
export async function takeSecret(page: Page): Promise<string> {
  const secret = await page.getByRole('dialog').getByRole('status').first().innerText()
  await press(page, 'Done')
  return secret
}
