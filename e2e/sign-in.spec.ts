import { COOKIE_PREFIX } from '@/lib/platform/secrets'
import { expect, expectAccessible, test, useInstall } from './support'
import {
  expectHeading,
  joinByInvitation,
  press,
  sampleLogin,
  signIn,
  signOut,
  signUp,
  submitPassword,
} from './support/accounts'

const install = useInstall({ hasMail: true })
const member = sampleLogin('Member')
const linkTo = async (email: string, subject: RegExp) => (await install.mail.take(email, subject)).links[0]!

test('a lab signs up, confirms its address by a link that a scanner has fetched, and invites a teammate', async ({
  page,
  newPage,
  request,
}) => {
  await page.goto('/dashboard/team')
  await expectAccessible(page)
  await page.getByRole('link', { name: 'Create an account' }).click()
  await expectHeading(page, 'Create an account')
  await expectAccessible(page)
  await signUp(page, member)
  await expectHeading(page, 'Team')
  await expect(page.getByText('Confirm your e-mail address')).toBeVisible()

  const link = await linkTo(member.email, /^Confirm/)
  expect((await request.get(link)).status()).toBe(200)
  await page.goto(link)
  await expectAccessible(page)
  await press(page, 'Confirm address')
  await expectHeading(page, 'Team')
  await expect(page.getByText('Confirm your e-mail address')).toBeHidden()

  const teammate = sampleLogin('Teammate')
  await press(page, 'Invite')
  await page.getByLabel('E-mail address').fill(teammate.email)
  await press(page, 'Send invitation')
  await expect(page.getByRole('table', { name: 'Open invitations' })).toContainText(teammate.email)
  await expectAccessible(page)
  const theirs = await newPage()
  await joinByInvitation(theirs, await linkTo(teammate.email, /invited/), teammate)
  await theirs.goto('/dashboard/team')
  await expect(theirs.getByRole('table', { name: 'People' })).toContainText(member.email)
  await expect(theirs.getByText('Not verified')).toBeHidden()
  await expect(theirs.getByRole('button', { name: 'Invite' })).toBeHidden()

  await page.goto(link)
  await expectHeading(page, 'This link no longer works')
  await expectAccessible(page)
})

test('signing in leads only to our own pages, and a copied cookie dies on sign-out', async ({ page, newPage }) => {
  await page.goto('/sign-in?next=//other.localhost/')
  await signIn(page, member)
  await expect(page).toHaveURL('/dashboard')
  await page.goto('/admin/team')
  await expect(page).toHaveURL('/dashboard')

  const cookies = await page.context().cookies()
  expect(cookies.length).toBeGreaterThan(0)
  expect(cookies.filter(({ name, httpOnly }) => !name.startsWith(COOKIE_PREFIX) || !httpOnly)).toEqual([])
  const copy = await newPage()
  await copy.context().addCookies(cookies)
  await copy.goto('/account')
  await expectHeading(copy, 'Your account')
  await signOut(page)
  await copy.reload()
  await expectHeading(copy, 'Sign in')
})

test('an e-mail link signs a browser in, and the account page signs it out', async ({ page, newPage, request }) => {
  const other = await newPage()
  await other.goto('/account')
  await other.getByRole('link', { name: 'E-mail me a sign-in link' }).click()
  await expectHeading(other, 'Sign in by e-mail')
  await other.getByLabel('E-mail address').fill(member.email.toUpperCase())
  await press(other, 'Send the link')
  await expect(other.getByText('Check your mail')).toBeVisible()
  await expectAccessible(other)
  const link = await linkTo(member.email, /sign-in link/)
  await request.get(link)
  await other.goto(link)
  await expectAccessible(other)
  await press(other, 'Sign in')
  await expectHeading(other, 'Your account')

  await signIn(page, member)
  await page.goto('/account')
  await expectAccessible(page)
  await page
    .getByRole('row', { name: /One-time link/ })
    .getByRole('button', { name: /^Sign out/ })
    .click()
  await expect(page.getByRole('row', { name: /One-time link/ })).toBeHidden()
  await other.reload()
  await expectHeading(other, 'Sign in')
})

test("the address's owner takes a squatted account back by a reset, then changes the password", async ({
  page,
  newPage,
}) => {
  const login = sampleLogin('Squatted')
  const squatter = await newPage()
  await signUp(squatter, login)

  await page.goto(await linkTo(login.email, /^Confirm/))
  await expect(page.getByText('This ends the account’s present password')).toBeVisible()
  await page.goto('/forgot-password')
  for (const email of ['nobody@lab.example', login.email]) {
    await page.getByLabel('E-mail address').fill(email)
    await press(page, 'Send the link')
    await expect(page.getByText(`If ${email} has an account, a link is on its way.`)).toBeVisible()
  }
  await expectAccessible(page)
  await page.goto(await linkTo(login.email, /^Reset/))
  await expectAccessible(page)
  await page.getByLabel('New password').fill('the second passphrase')
  await press(page, 'Set password')
  await expectHeading(page, 'Overview')

  await squatter.reload()
  await submitPassword(squatter, login)
  await expect(squatter.getByText('The e-mail address or the password is wrong.')).toBeVisible()

  await page.goto('/account')
  await page.getByLabel('Current password').fill('the second passphrase')
  await page.getByLabel('New password').fill('the third passphrase')
  await press(page, 'Change password')
  await expect(page.getByText('Saved your password.')).toBeVisible()
  await signOut(page)
  await signIn(page, { ...login, password: 'the third passphrase' })
})

test('someone who opens the link in another browser can keep their password', async ({ page, newPage }) => {
  const login = sampleLogin('Traveller')
  await signUp(page, login)
  const phone = await newPage()
  await phone.goto(await linkTo(login.email, /^Confirm/))
  await press(phone, 'Keep my password')
  await expectHeading(phone, 'Sign in')
  await signIn(phone, login)
  await press(phone, 'Confirm address')
  await expectHeading(phone, 'Overview')
  await page.goto('/account')
  await expect(page.getByText('Verified', { exact: true })).toBeVisible()
  await expect(page.getByLabel('Current password')).toBeVisible()
})

test('guessing is throttled, and next-auth has no route round the form', async ({ page, request }) => {
  await page.goto('/sign-in')
  for (let guess = 0; guess < 10; guess++) {
    await Promise.all([
      page.waitForResponse('**/sign-in'),
      submitPassword(page, { ...member, password: `guess ${guess}` }),
    ])
  }
  await submitPassword(page, member)
  await expect(page.getByText(/Too many attempts. Try again in 1\d minutes./)).toBeVisible()
  await expect(page.getByLabel('E-mail address')).toHaveValue(member.email)

  for (const route of ['csrf', 'session', 'providers', 'signin', 'callback/credentials', 'callback/oidc']) {
    expect((await request.get(`/api/auth/${route}`)).status()).toBe(404)
  }
  const fromOurPage = { data: member, headers: { origin: install.wayleave.portalUrl } }
  expect((await request.post('/api/auth/callback/credentials', fromOurPage)).status()).toBe(404)
})

test('no mailed link, and no password, is in the log or the outbox', async () => {
  const tokens = install.mail.mails.flatMap(({ text }) => text.match(/(?<=wll_)\w+/g) ?? [])
  expect(tokens.length).toBeGreaterThanOrEqual(5)
  const kept = install.wayleave.command.output() + JSON.stringify(await install.wayleave.api('GET', '/outbox'))
  expect(kept).toContain('Your password was changed')
  expect([...tokens, member.password].filter((secret) => kept.includes(secret))).toEqual([])
})
