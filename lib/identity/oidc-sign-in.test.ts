import { expect, test } from 'vitest'
import { PASSWORD, usePeople } from '@/test/people'
import { verifyEmail } from './email-verification'
import { signInWithOidc } from './oidc-sign-in'
import { signInWithPassword } from './password-sign-in'

const oidc = { issuer: 'http://localhost:9', clientId: 'portal', clientSecret: 'secret', name: 'Sample ID' }
const people = usePeople({ config: { oidc } })
const arrive = (claims: object) => signInWithOidc(people.visitor(), claims)

test('a newcomer gets an account with no lab and no role, and is later found by subject', async () => {
  const email = people.newEmail()
  const first = await arrive({ sub: 'new', email: email.toUpperCase(), email_verified: true, name: 'Sample Person' })
  expect((await people.signedIn(first))?.caller).toMatchObject({
    email,
    isEmailVerified: true,
    staffRole: null,
    memberships: [],
  })
  const owner = await people.addUser('owner')
  expect((await arrive({ sub: 'new', email: owner.caller.email, email_verified: true })).userId).toBe(first.userId)
})

test.each([false, 'false', undefined])('email_verified %s opens no existing account', async (email_verified) => {
  const { email, id } = (await people.addUser('owner')).caller
  await expect(arrive({ sub: id, email, email_verified })).rejects.toMatchObject({ code: 'conflict' })
  expect((await arrive({ sub: id, email, email_verified: true })).userId).toBe(id)
})

test("a verified address ends a squatter's password and sign-in", async () => {
  const { email, signIn } = await people.signUp()
  await arrive({ sub: 'rightful', email, email_verified: true })
  expect(await people.signedIn(signIn)).toBeNull()
  await expect(signInWithPassword(people.visitor(), { email, password: PASSWORD })).rejects.toThrow('is wrong')
})

test('it also unlinks a squatter who came through the provider unverified', async () => {
  const email = people.newEmail()
  const squatter = await arrive({ sub: 'squatter', email })
  await arrive({ sub: 'owner', email, email_verified: true })
  expect(await people.signedIn(squatter)).toBeNull()
  await expect(arrive({ sub: 'squatter', email })).rejects.toMatchObject({ code: 'conflict' })
})

test('the same subject at another issuer is another person', async () => {
  const first = await arrive({ sub: 'shared', email: people.newEmail() })
  const visitor = people.visitor()
  const elsewhere = { ...visitor, config: { ...visitor.config, oidc: { ...oidc, issuer: 'http://localhost:10' } } }
  expect((await signInWithOidc(elsewhere, { sub: 'shared', email: people.newEmail() })).userId).not.toBe(first.userId)
})

test('a newcomer without an address is refused', async () => {
  await expect(arrive({ sub: 'nameless' })).rejects.toThrow('The provider gave no e-mail address.')
})

test('a newcomer whose address the provider does not vouch for is mailed a link, once', async () => {
  const [email, vouched] = [people.newEmail(), people.newEmail()]
  for (const claims of [{ email }, { email }, { email: vouched, email_verified: true }]) {
    await (await arrive({ sub: claims.email, ...claims })).delivery
  }
  expect(people.mailsTo(email)).toMatchObject([{ text: expect.stringContaining('/verify-email?token=') }])
  expect(people.mailsTo(vouched)).toEqual([])
})

test('confirming in another browser does not cost that newcomer their single sign-on', async () => {
  const claims = { sub: 'unvouched', email: people.newEmail() }
  const { userId, delivery } = await arrive(claims)
  await delivery
  const token = people.lastToken(claims.email)
  await expect(verifyEmail(people.visitor(), token)).rejects.toThrow('Sign in with Sample ID in this browser')
  await verifyEmail(await people.as(userId), token)
  expect((await people.signedIn(await arrive(claims)))?.caller).toMatchObject({ id: userId, isEmailVerified: true })
})
