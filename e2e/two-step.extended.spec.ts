import { readFileSync } from 'node:fs'
import type { Page } from '@playwright/test'
import { appCode, STEP_MS } from '@/test/authenticator'
import { WAYLEAVE } from '@/test/command'
import { expect, expectAccessible, test, useInstall } from './support'
import {
  expectHeading,
  joinByInvitation,
  OWNER,
  press,
  runWizard,
  sampleLogin,
  signIn,
  signOut,
} from './support/accounts'

const install = useInstall({ role: 'portal' })
const deputy = sampleLogin('Deputy')
const owner = { key: '', recovery: [] as string[] }

async function takeRecoveryCodes(page: Page): Promise<string[]> {
  const dialog = page.getByRole('dialog', { name: 'Your new recovery codes' })
  const shown = await dialog.locator('pre').innerText()
  await expectAccessible(page)
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    dialog.getByRole('link', { name: 'Download' }).click(),
  ])
  expect(readFileSync(await download.path(), 'utf8')).toBe(`${shown}\n`)
  await press(page, 'Done')
  return shown.split('\n')
}

async function enrol(page: Page): Promise<{ key: string; recovery: string[] }> {
  await expectHeading(page, 'Set up two-step sign-in')
  const key = await page.getByRole('status', { name: 'key' }).innerText()
  await page.reload()
  await expect(page.getByRole('status', { name: 'key' })).toHaveText(key)
  await expectAccessible(page)
  await page.getByLabel('Code from the app').fill(appCode(key, Date.now()))
  await press(page, 'Turn on')
  return { key, recovery: await takeRecoveryCodes(page) }
}

async function wayleave(...args: string[]) {
  const command = install.wayleave.spawn([...WAYLEAVE, 'two-step', ...args])
  return { status: await command.status, output: command.stdout(), errors: command.stderr() }
}

test('an owner turns it on, and is nobody between the password and the code', async ({ page, newPage }) => {
  await runWizard(page, install.wayleave)
  const other = await newPage()
  await signIn(other)
  await page.goto('/account')
  await page.getByRole('link', { name: 'Set up' }).click()
  Object.assign(owner, await enrol(page))
  await expect(page.getByText('You have 10 recovery codes left.')).toBeVisible()

  await other.goto('/admin/team')
  await signIn(other)
  await expectHeading(other, 'Enter your code')
  const codePage = other.url()
  for (const path of ['/admin', '/account', '/account/two-step', '/device']) {
    await other.goto(path)
    await expectHeading(other, 'Sign in')
  }
  await other.goto(codePage)
  const field = other.getByLabel('Code', { exact: true })
  await expect(field).toHaveAttribute('autocomplete', 'one-time-code')
  await field.fill(appCode(owner.key, 0))
  await press(other, 'Sign in')
  await expect(other.getByText('That code is wrong.')).toBeVisible()
  await expectAccessible(other)
  await field.fill(appCode(owner.key, Date.now() + STEP_MS).replace(/.../, '$& '))
  await press(other, 'Sign in')
  await expectHeading(other, 'Team')

  await press(page, 'New recovery codes')
  await page.getByLabel('Code', { exact: true }).fill(owner.recovery[0]!)
  await press(page, 'Make codes')
  owner.recovery = await takeRecoveryCodes(page)
  await signOut(page)
  await page.goto('/sign-in/code')
  await expectHeading(page, 'This sign-in has run out of time')
})

test('once it is required, a newcomer enrols before anything else, and again after a reset', async ({
  page,
  newPage,
}) => {
  await signIn(page)
  await page.getByRole('link', { name: 'Use a recovery code' }).click()
  await page.getByLabel('Recovery code').fill(owner.recovery.pop()!.toUpperCase())
  await press(page, 'Sign in')
  await page.getByRole('link', { name: 'Team' }).click()
  await press(page, 'Require it')
  await page.getByRole('dialog').getByRole('button', { name: 'Require it' }).click()
  await expect(page.getByText('Required of the staff.', { exact: false }).first()).toBeVisible()

  const invitation = { email: deputy.email, role: 'admin' }
  const { url } = await install.wayleave.api<{ url: string }>('POST', '/staff-invitations', invitation)
  const theirs = await newPage()
  await joinByInvitation(theirs, url, deputy)
  await expectHeading(theirs, 'Set up two-step sign-in')
  await theirs.goto('/admin/tokens')
  await enrol(theirs)
  await theirs.getByRole('link', { name: 'Continue' }).click()
  await expectHeading(theirs, 'API tokens')

  await page.reload()
  await expect(page.getByRole('row', { name: deputy.email }).getByText('On', { exact: true })).toBeVisible()
  await expectAccessible(page)
  await press(page, `Reset two-step of ${deputy.name}`)
  await press(page, 'Reset two-step')
  await expect(page.getByRole('row', { name: deputy.email })).toContainText('Off')
  await theirs.reload()
  await signIn(theirs, deputy)
  await expectHeading(theirs, 'Set up two-step sign-in')
  await press(theirs, 'Sign out')
  await expectHeading(theirs, 'Sign in')
})

test('a reset link needs a code too, and the operator resets an owner who has none', async ({ page }) => {
  const { data } = await install.wayleave.api<{ data: { id: string }[] }>('GET', '/staff')
  const { url } = await install.wayleave.api<{ url: string }>('POST', `/users/${data[0]!.id}/reset-links`)
  await page.goto(url)
  await page.getByLabel('New password').fill(OWNER.password)
  await press(page, 'Set password')
  await expect(page.getByText('Enter a code from your app')).toBeVisible()
  await page.getByLabel('Code', { exact: true }).fill(owner.recovery.pop()!)
  await press(page, 'Set password')
  await expect(page).toHaveURL('/admin')

  expect(await wayleave('reset', 'nobody@lab.example')).toMatchObject({
    status: 1,
    errors: expect.stringContaining('No account'),
  })
  const reset = await wayleave('reset', OWNER.email.toUpperCase(), '--json')
  expect(JSON.parse(reset.output)).toMatchObject({ email: OWNER.email, two_step: false, was_on: true })
  expect((await wayleave('status')).output).toContain(OWNER.email)
  await page.reload()
  await signIn(page)
  await expectHeading(page, 'Set up two-step sign-in')
  const log = install.wayleave.command.output()
  expect([owner.key.replaceAll(' ', ''), ...owner.recovery].filter((secret) => log.includes(secret))).toEqual([])
})
