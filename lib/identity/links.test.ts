import { describe, expect, test } from 'vitest'
import { createKey } from '@/lib/licensing/key-changes'
import { requestLicense } from '@/lib/licensing/license-requests'
import { getLicense } from '@/lib/licensing/licenses'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { OTHER_PASSWORD, outcomesOf, PASSWORD, usePeople } from '@/test/people'
import { markEmailVerified } from './assistance'
import { resendVerification, verifyEmail } from './email-verification'
import { requestSignInLink, signInWithLink } from './link-sign-in'
import { previewLink } from './links'
import { requestPasswordReset, resetPassword } from './password-reset'
import { signInWithPassword } from './password-sign-in'

const people = usePeople()
const dead = { code: 'not_found' }

const KINDS = [
  {
    purpose: 'sign_in',
    lifeMs: 15 * MINUTE_MS,
    send: async (email: string) => (await requestSignInLink(people.visitor(), { email })).delivery,
    spend: (token: string) => signInWithLink(people.visitor(), token),
  },
  {
    purpose: 'reset_password',
    lifeMs: HOUR_MS,
    send: async (email: string) => (await requestPasswordReset(people.visitor(), { email })).delivery,
    spend: (token: string) => resetPassword(people.visitor(), token, { password: OTHER_PASSWORD }),
  },
  {
    purpose: 'verify_email',
    lifeMs: DAY_MS,
    // Signing up has sent it.
    send: async () => {},
    spend: (token: string) => verifyEmail(people.visitor(), token),
  },
] as const

describe.each(KINDS)('a $purpose link', ({ purpose, lifeMs, send, spend }) => {
  async function mailed() {
    const user = await people.signUp()
    await send(user.email)
    return { ...user, token: people.lastToken(user.email) }
  }

  test('survives being looked at, serves no other purpose, and works once however many try', async () => {
    const { token, email } = await mailed()
    expect(await previewLink(people.visitor(), purpose, token)).toMatchObject({ email, endsPassword: true })
    for (const other of KINDS.filter((kind) => kind.purpose !== purpose)) {
      await expect(other.spend(token)).rejects.toMatchObject(dead)
    }
    const stored = await people.everythingStored()
    expect(stored).toContain(email)
    expect(stored).not.toContain(token.slice(4))
    expect(stored).not.toContain(PASSWORD)
    expect(await outcomesOf([1, 2, 3].map(() => spend(token)))).toEqual(['not_found', 'not_found', 'ok'])
  })

  test('expires', async () => {
    people.services.clock.set(people.services.now())
    const { token } = await mailed()
    people.services.clock.advance(lifeMs - 1)
    expect(await previewLink(people.visitor(), purpose, token)).not.toBeNull()
    people.services.clock.advance(1)
    await expect(spend(token)).rejects.toMatchObject(dead)
  })

  test("proves the address, which ends a squatter's password and sign-in", async () => {
    const { token, email, signIn: squatter } = await mailed()
    const owner = await spend(token)
    expect((await people.signedIn(owner!))?.caller).toMatchObject({ email, isEmailVerified: true })
    expect(await people.signedIn(squatter)).toBeNull()
    await expect(signInWithPassword(people.visitor(), { email, password: PASSWORD })).rejects.toThrow('is wrong')
  })
})

test('confirming while signed in keeps the password, and so does a later sign-in link', async () => {
  const { person, email, signIn } = await people.signUp()
  expect(await verifyEmail(person, people.lastToken(email))).toBeNull()
  await KINDS[0].send(email)
  await KINDS[0].spend(people.lastToken(email))
  expect((await people.signedIn(signIn))?.caller.isEmailVerified).toBe(true)
  await signInWithPassword(people.visitor(), { email, password: PASSWORD })
})

test('a verification link signs nobody in once the address is verified', async () => {
  const { email, id } = await people.signUp()
  await markEmailVerified(people.services.system, id)
  await expect(verifyEmail(people.visitor(), people.lastToken(email))).rejects.toMatchObject(dead)
})

test('an address without an account gets the same answer, and no mail', async () => {
  const email = people.newEmail()
  for (const { send } of KINDS) await send(email)
  expect(people.mailsTo(email)).toEqual([])
})

test('the answer does not wait for the mail server, and does not show its failure', async () => {
  const { email } = (await people.addUser(null)).caller
  let refuse = (_error: Error) => {}
  const stalled = new Promise<void>((_resolve, reject) => (refuse = reject))
  stalled.catch(() => {})
  const { delivery } = await requestPasswordReset({ ...people.visitor(), mailer: { send: () => stalled } }, { email })
  refuse(new Error('refused'))
  await expect(delivery).resolves.toBeUndefined()
})

test.each([requestSignInLink, requestPasswordReset])(
  'a link that %o mails leads on only to our own paths',
  async (request) => {
    const { email } = (await people.addUser(null)).caller
    for (const next of ['/dashboard/keys', '//other.example'])
      await (await request(people.visitor(), { email, next })).delivery
    const nexts = people.mailsTo(email).map(({ text }) => new URL(text.match(/^http.*/m)![0]).searchParams.get('next'))
    expect(nexts).toEqual(['/dashboard/keys', null])
  },
)

test('without a mail server the forms that need one say so, and make no link', async () => {
  const { email, person, id } = await people.signUp()
  await people.services.db.oneTimeLink.deleteMany({ where: { userId: id } })
  const context = { ...person, mailer: null }
  for (const call of [
    () => requestSignInLink(context, { email }),
    () => requestPasswordReset(context, { email }),
    () => resendVerification(context),
  ]) {
    await expect(call()).rejects.toThrow('This portal sends no mail.')
  }
  expect(await people.services.db.oneTimeLink.count({ where: { userId: id } })).toBe(0)
})

describe('a free license that waits for a verified address', () => {
  async function waiting() {
    const { system } = people.services
    await putPlan(system, 'free', { name: 'Free', allowed_paths: ['*'], rate_limit: { requests: 1, seconds: 1 } })
    const user = await people.signUp()
    const request = { plan: 'free', plan_version: 1, intended_use: 'A sample use.', accept_terms: true }
    const { id: licenseId } = await requestLicense(user.person, user.labId, request)
    const status = async () => (await getLicense(system, licenseId)).status
    expect(await status()).toBe('pending')
    return { ...user, licenseId, status }
  }

  test('starts when its user confirms, or an admin vouches', async () => {
    const [one, other] = [await waiting(), await waiting()]
    await verifyEmail(one.person, people.lastToken(one.email))
    await markEmailVerified(await people.addUser('admin'), other.id)
    expect([await one.status(), await other.status()]).toEqual(['active', 'active'])
  })

  test("does not bring a squatter's key to life when the address's owner confirms", async () => {
    const squatter = await waiting()
    await createKey(squatter.person, squatter.licenseId, { name: 'Early key' })
    await verifyEmail(people.visitor(), people.lastToken(squatter.email))
    expect(await squatter.status()).toBe('pending')
  })
})
