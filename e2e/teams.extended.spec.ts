import type { Page } from '@playwright/test'
import { expect, expectAccessible, test, useInstall } from './support'
import {
  expectHeading,
  joinByInvitation,
  OWNER,
  press,
  runWizard,
  sampleLogin,
  signIn,
  signUp,
  takeSecret,
} from './support/accounts'

// No mail server here: nothing may dead-end.
const install = useInstall({ role: 'portal' })
const deputy = sampleLogin('Deputy')

async function invite(page: Page, email: string, role: string): Promise<string> {
  await press(page, 'Invite')
  await page.getByRole('dialog').getByLabel('E-mail address').fill(email)
  await page.getByRole('radio', { name: role }).check()
  await expectAccessible(page)
  await press(page, 'Make link')
  return takeSecret(page)
}

async function confirm(page: Page, trigger: string, answer: string): Promise<void> {
  await press(page, trigger)
  await page.getByRole('dialog').getByRole('button', { name: answer, exact: true }).click()
}

test('staff are invited by link, and a change of role holds on their next request, tokens included', async ({
  page,
  newPage,
}) => {
  await runWizard(page, install.wayleave)
  await page.goto('/admin/team')
  const theirs = await newPage()
  await joinByInvitation(theirs, await invite(page, deputy.email, 'Admin'), deputy)

  await theirs.goto('/admin/tokens')
  await press(theirs, 'New token')
  await expect(theirs.getByRole('radio', { name: 'Owner' })).toBeHidden()
  await theirs.getByLabel('Name').fill('Script')
  await theirs.getByRole('radio', { name: 'Admin' }).check()
  await press(theirs, 'Create token')
  const headers = { authorization: `Bearer ${await takeSecret(theirs)}` }
  await expect(theirs.getByRole('table', { name: 'API tokens' })).toContainText('Script')
  await expectAccessible(theirs)
  const addCustomer = async () =>
    (
      await page.request.post('/api/v1/customers', { headers, data: { name: 'A lab', email: 'a@lab.example' } })
    ).status()
  expect(await addCustomer()).toBe(201)

  await page.reload()
  await expectAccessible(page)
  await press(page, `Change role of ${deputy.name}`)
  await page.getByRole('radio', { name: 'Viewer' }).check()
  await press(page, 'Save role')
  await expect(page.getByRole('row', { name: deputy.email })).toContainText('Viewer')
  expect(await addCustomer()).toBe(403)
  // Their page still shows an admin's buttons.
  await confirm(theirs, 'Revoke Script', 'Revoke token')
  await expect(theirs.getByText('This needs the admin role.')).toBeVisible()

  await confirm(page, `Remove ${deputy.name}`, 'Remove')
  await expect(page.getByText(`Removed ${deputy.name}.`)).toBeVisible()
  expect(await addCustomer()).toBe(401)
  await theirs.reload()
  await expectHeading(theirs, 'Name your lab')

  await confirm(page, 'Leave the team', 'Leave')
  await expect(page.getByText('This is the last owner.')).toBeVisible()
})

test("an admin seats a customer's first member, vouches for the address and resets the password", async ({
  page,
  newPage,
}) => {
  const login = sampleLogin('Buyer')
  const { id } = await install.wayleave.api<{ id: string }>('POST', '/customers', {
    name: 'Signed Lab',
    email: login.email,
  })
  await signIn(page)
  await page.goto(`/admin/customers/${id}`)
  const buyer = await newPage()
  await joinByInvitation(buyer, await invite(page, login.email, 'Owner'), login)
  await expect(buyer.getByText('Your address is not confirmed')).toBeVisible()

  await page.reload()
  await confirm(page, `Mark verified: ${login.name}`, 'Mark verified')
  await expect(page.getByText('Not verified')).toBeHidden()
  await page.goto('/admin/team')
  await page.getByRole('link', { name: 'All accounts' }).click()
  await expectHeading(page, 'All accounts')
  await confirm(page, `Reset link for ${login.name}`, 'Make link')
  const link = await takeSecret(page)

  const locked = await newPage()
  await locked.goto('/sign-in/email')
  await expectHeading(locked, 'Sign in')
  await locked.getByRole('link', { name: 'Forgot your password?' }).click()
  await expect(locked.getByText('Ask the publisher for a reset link.')).toBeVisible()
  await locked.goto(link)
  await locked.getByLabel('New password').fill('the second passphrase')
  await press(locked, 'Set password')
  await expectHeading(locked, 'Overview')
  await expect(locked.getByText('Your address is not confirmed')).toBeHidden()
  await buyer.reload()
  await expectHeading(buyer, 'Sign in')
})

test('someone with an account signs in to join a second lab, switches between them, and is back in their own when removed', async ({
  page,
  newPage,
}) => {
  const [host, guest] = [sampleLogin('Host'), sampleLogin('Guest')]
  const theirs = await newPage()
  await signUp(theirs, guest, 'Guest Lab')
  await signUp(page, host, 'Host Lab')
  await page.goto('/dashboard/team')
  const link = await invite(page, guest.email, 'Member')

  await page.goto(link)
  await expect(page.getByText(`You are signed in as ${host.email}.`)).toBeVisible()
  await expectAccessible(page)
  await press(page, 'Switch account')
  await expectHeading(page, 'Sign in')
  await signIn(page, guest)
  await press(page, 'Accept invitation')
  await expectHeading(page, 'Overview')
  await page.goto('/dashboard/team')
  await expect(page.getByText('licenses and keys of Host Lab')).toBeVisible()

  await press(page, 'Switch lab: Host Lab')
  await expectAccessible(page)
  await page.getByRole('menuitemradio', { name: 'Guest Lab' }).click()
  await expect(page.getByRole('main')).toContainText('OverviewGuest Lab')
  await page.setViewportSize({ width: 390, height: 800 })
  await press(page, 'Open menu')
  await press(page, 'Switch lab: Guest Lab')
  await page.getByRole('menuitemradio', { name: 'Host Lab' }).press('Enter')
  // The open drawer would hide the page from this locator.
  await expect(page.getByRole('main')).toContainText('OverviewHost Lab')
  await page.goto('/dashboard/team')

  const hosts = await newPage()
  await signIn(hosts, host)
  await hosts.goto('/dashboard/team')
  await confirm(hosts, `Remove ${guest.name}`, 'Remove')
  await expect(hosts.getByText(`Removed ${guest.name}.`)).toBeVisible()
  await page.reload()
  await expect(page.getByText('licenses and keys of Guest Lab')).toBeVisible()
})

test('a locked-out owner gets back in with ADMIN_TOKEN', async ({ page }) => {
  const { wayleave } = install
  const { data } = await wayleave.api<{ data: { id: string }[] }>('GET', '/staff')
  const { url } = await wayleave.api<{ url: string }>('POST', `/users/${data[0]!.id}/reset-links`)
  await page.goto(url)
  await expect(page.getByText(OWNER.email)).toBeVisible()
  await page.getByLabel('New password').fill('the second passphrase')
  await press(page, 'Set password')
  await expect(page).toHaveURL('/admin')
})
