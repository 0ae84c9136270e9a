import { expect, test } from 'vitest'
import { MINUTE_MS } from '@/lib/platform/clock'
import { type Counter, countAttempt, LIMITS, networkOf } from '@/lib/platform/throttle'
import { OTHER_PASSWORD, outcomesOf, PASSWORD, usePeople } from '@/test/people'
import { resendVerification } from './email-verification'
import { inviteMember } from './invitations'
import { requestSignInLink } from './link-sign-in'
import { requestPasswordReset, resetPassword } from './password-reset'
import { signInWithPassword } from './password-sign-in'
import { signUp } from './sign-up'

const people = usePeople()
const limited = { code: 'rate_limited' }

async function useUp(counter: Counter, left = 0): Promise<void> {
  for (let used = left; used < LIMITS[counter[0]].attempts; used++) await countAttempt(people.visitor(), counter)
}

test('of concurrent guesses exactly the limit are checked; then even the right password waits out the window', async () => {
  people.services.clock.set(Date.now())
  const { email } = await people.signUp()
  const guesser = people.visitor()
  const guesses = Array.from({ length: 25 }, () => signInWithPassword(guesser, { email, password: 'wrong' }))
  expect(await outcomesOf(guesses)).toEqual([...Array(15).fill('rate_limited'), ...Array(10).fill('wrong_password')])

  const right = { email, password: PASSWORD }
  await expect(signInWithPassword(guesser, right)).rejects.toMatchObject({
    message: 'Too many attempts. Try again in 15 minutes.',
    retryAfterSeconds: 900,
  })
  // The guesser has not locked the owner out.
  await signInWithPassword(people.visitor(), right)
  people.services.clock.advance(15 * MINUTE_MS)
  await signInWithPassword(guesser, right)
})

test('signing in rightly uses up no attempt', async () => {
  const { email } = await people.signUp()
  await useUp(['password_by_account', email], 1)
  await signInWithPassword(people.visitor(), { email, password: PASSWORD })
  await expect(signInWithPassword(people.visitor(), { email, password: 'wrong' })).rejects.toMatchObject({
    code: 'wrong_password',
  })
  await expect(signInWithPassword(people.visitor(), { email, password: PASSWORD })).rejects.toMatchObject(limited)
})

test('a reset gets the owner past a block that guesses from many addresses caused', async () => {
  const { email } = await people.signUp()
  await useUp(['password_by_account', email])
  await (await requestPasswordReset(people.visitor(), { email })).delivery
  await resetPassword(people.visitor(), people.lastToken(email), { password: OTHER_PASSWORD })
  expect(
    await people.signedIn(await signInWithPassword(people.visitor(), { email, password: OTHER_PASSWORD })),
  ).not.toBeNull()
})

test('one address is limited across accounts, and an IPv6 /64 is one address', async () => {
  const network = networkOf(people.visitor('2001:db8:ffff:1::1').caller)
  const neighbour = people.visitor('2001:db8:ffff:1:abcd::2')
  const email = people.newEmail()
  for (const limit of ['password_by_address', 'sign_up_by_address', 'mail_by_address'] as const)
    await useUp([limit, network])
  expect(
    await outcomesOf([
      signInWithPassword(neighbour, { email, password: PASSWORD }),
      signUp(neighbour, { name: 'A', lab_name: 'B', email, password: PASSWORD }),
      requestPasswordReset(neighbour, { email }),
      requestSignInLink(neighbour, { email }),
    ]),
  ).toEqual(Array(4).fill('rate_limited'))
  await (await requestSignInLink(people.visitor('2001:db8:ffff:2::1'), { email })).delivery
})

test('no form floods one mailbox, and the limit does not tell who has an account', async () => {
  const { email, person } = await people.signUp()
  const fiveOfSeven = [...Array(5).fill('ok'), 'rate_limited', 'rate_limited']
  const sevenTimes = (call: () => Promise<unknown>) => outcomesOf(Array.from({ length: 7 }, call))
  for (const request of [requestPasswordReset, requestSignInLink]) {
    for (const to of [email, people.newEmail()]) {
      expect(await sevenTimes(async () => (await request(people.visitor(), { email: to })).delivery)).toEqual(
        fiveOfSeven,
      )
    }
  }
  expect(await sevenTimes(() => resendVerification(person))).toEqual(fiveOfSeven)
  expect(people.mailsTo(email)).toHaveLength(1 + 15)
})

test('invitations are limited by recipient and by sender', async () => {
  const { id, owner } = await people.addLab()
  const email = people.newEmail()
  await useUp(['invitation_by_recipient', email])
  await expect(inviteMember(owner, id, { email })).rejects.toMatchObject(limited)
  await useUp(['invitation_by_sender', owner.caller.id], 1)
  await expect(inviteMember(owner, id, { email: people.newEmail() })).rejects.toThrow('Try again in 24 hours.')
  expect(people.mailsTo(email)).toEqual([])
})
