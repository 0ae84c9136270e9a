import { beforeAll, describe, expect, test } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { asSystem, type Context } from '@/lib/platform/context'
import { appCode, STEP_MS } from '@/test/authenticator'
import { OTHER_PASSWORD, outcomesOf, PASSWORD, tokenIn, usePeople } from '@/test/people'
import { callerForApiToken, createApiToken } from '../api-tokens'
import { createResetLink, resetTwoStep } from '../assistance'
import { verifyEmail } from '../email-verification'
import { changeIdentity } from '../identity-change'
import { acceptInvitationAsNewcomer } from '../invitation-acceptance'
import { inviteStaff } from '../invitations'
import { signInWithLink } from '../link-sign-in'
import { issueLink } from '../links'
import { signInWithOidc } from '../oidc-sign-in'
import { resetPassword } from '../password-reset'
import { signInWithPassword } from '../password-sign-in'
import { hashNewPassword } from '../passwords'
import { pruneIdentity } from '../prune'
import { endOtherSignIns, findAnySignIn, MAX_PENDING, type NewSignIn, openSignIn, PENDING_LIFE_MS } from '../sign-ins'
import { beginEnrolment, type Enrolment, finishEnrolment } from './enrolment'
import { getOwnTwoStep, renewRecoveryCodes, turnOffTwoStep } from './own'
import { getTwoStepRule, putTwoStepRule } from './rule'
import { passSecondStep } from './second-step'

const oidc = { issuer: 'http://localhost:9', clientId: 'portal', clientSecret: 'secret', name: 'Sample ID' }
const people = usePeople({ config: { oidc } })
beforeAll(() => people.services.clock.set('2027-03-01T12:00:10Z'))
const { visitor, signedIn } = people
const advance = (ms: number) => people.services.clock.advance(ms)
const system = () => asSystem(people.services)
const userOf = (id: string) => people.services.db.user.findUniqueOrThrow({ where: { id } })
const firstStep = async (id: string) => {
  const user = await userOf(id)
  return changeIdentity(system(), (change) => openSignIn(change, user, 'password'))
}
const pass = ({ secret }: NewSignIn, code: string, from = visitor()) => passSecondStep(from, secret, { code })
const lookUp = ({ secret }: NewSignIn) => findAnySignIn(people.services, secret, { address: null, userAgent: '' })
const mailedLink = async (purpose: 'sign_in' | 'verify_email' | 'reset_password', userId: string) =>
  tokenIn((await issueLink(people.services, { purpose, userId, isMailed: true })).url)

async function trail(id: string) {
  const { db } = people.services
  const audit = await db.auditEntry.findMany({ where: { subjectId: id, action: { not: 'user.signed_in' } } })
  const mail = await db.outboxMessage.findMany({ where: { recipient: (await userOf(id)).email } })
  const lines: string[] = [...audit.map(({ action }) => action), ...mail.map(({ subject }) => subject)]
  return lines.sort()
}

type Role = 'owner' | 'admin' | null

async function browsing(role: Role = 'admin', data: object = {}) {
  const context = await people.addUser(role)
  const { id, email } = context.caller
  await people.services.db.user.update({ where: { id }, data })
  const signIn = await firstStep(id)
  const signInId = (await lookUp(signIn))!.id
  const begin = () => beginEnrolment(context, signInId) as Promise<Enrolment>
  const finish = (key: string, rest = {}) =>
    finishEnrolment(context, signInId, { code: appCode(key, context.now()), ...rest })
  return { context, id, email, signIn, signInId, begin, finish }
}

async function enrolled(role: Role = 'admin', data: object = {}) {
  const person = await browsing(role, data)
  const { key } = await person.begin()
  const recovery = await person.finish(key)
  const code = (steps = 0) => appCode(key, people.services.now() + steps * STEP_MS)
  /** Not one of the three that would be taken. */
  const wrong = () => ['000000', '000001', '000002', '000003'].find((each) => ![-1, 0, 1].map(code).includes(each))!
  advance(3 * STEP_MS)
  return { ...person, key, recovery, code, wrong }
}
const withPassword = async () => ({ passwordHash: await hashNewPassword(PASSWORD, 'someone@lab.example') })

describe('turning it on', () => {
  test('takes a code of the key that this browser was shown, ends other sign-ins, and stores no secret as it is', async () => {
    const { context, id, signIn, begin, finish } = await browsing()
    const other = await firstStep(id)
    const { key, proof } = await begin()
    const othersKey = ((await beginEnrolment(context, (await lookUp(other))!.id)) as Enrolment).key
    expect([proof, (await begin()).key]).toEqual(['none', key])
    await expect(finish(othersKey)).rejects.toThrow('That code is wrong')
    expect((await firstStep(id)).awaitsCode).toBeUndefined()
    const storedBefore = await people.everythingStored()

    const outcomes = await Promise.allSettled([finish(key), finish(key)])
    const [recovery, ...more] = outcomes.flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []))
    expect([new Set(recovery).size, more]).toEqual([10, []])
    expect([(await signedIn(signIn))?.caller.id, await signedIn(other)]).toEqual([id, null])
    expect(await trail(id)).toEqual(['Two-step sign-in was turned on', 'user.two_step_turned_on'])
    await expect(pass(await firstStep(id), appCode(key, context.now()))).rejects.toThrow('has been used')
    const stored = storedBefore + (await people.everythingStored())
    const secrets = [key, othersKey, ...recovery!.flatMap((code) => [code, code.replaceAll('-', '')])]
    expect(secrets.filter((secret) => stored.includes(secret))).toEqual([])
  })

  test('an old sign-in must give the password, or with none sign in again, and a key does not wait for ever', async () => {
    const [holder, passwordless] = [await browsing('admin', await withPassword()), await browsing()]
    const [stale, unproved] = [await holder.begin(), await passwordless.begin()]
    advance(16 * MINUTE_MS)
    expect(await passwordless.begin()).toEqual({ obstacle: expect.stringContaining('Sign out and in again') })
    await expect(passwordless.finish(unproved.key)).rejects.toMatchObject({ code: 'forbidden' })
    advance(HOUR_MS)
    await expect(holder.finish(stale.key, { password: PASSWORD })).rejects.toThrow('has expired')
    const { key, proof } = await holder.begin()
    expect([proof, key === stale.key]).toEqual(['password', false])
    await expect(holder.finish(key)).rejects.toThrow('Enter your password')
    await expect(holder.finish(key, { password: OTHER_PASSWORD })).rejects.toThrow('not your password')
    expect(await holder.finish(key, { password: PASSWORD })).toHaveLength(10)
  })

  test("is refused to a squatter, to a lab's token and with another's sign-in", async () => {
    const [squatter, member] = [await browsing(null, { emailVerifiedAt: null }), await browsing(null)]
    expect(await squatter.begin()).toEqual({ obstacle: 'Confirm your e-mail address first.' })
    const token = {
      ...member.context,
      caller: { ...member.context.caller, token: { id: 't', name: 't', prefix: 'wla_' } },
    }
    expect(
      await outcomesOf([
        squatter.finish('AAAAAAAA'),
        beginEnrolment(token, member.signInId),
        turnOffTwoStep(token, { code: '123456' }),
        renewRecoveryCodes(token, { code: '123456' }),
        beginEnrolment(squatter.context, member.signInId),
      ]),
    ).toEqual(['forbidden', 'forbidden', 'forbidden', 'forbidden', 'unauthenticated'])
  })
})

describe('every way in meets the second step, and changes nothing before it', () => {
  type Who = { id: string; email: string }
  test.each<[string, (who: Who) => Promise<NewSignIn | null>]>([
    ['password', ({ email }) => signInWithPassword(visitor(), { email, password: PASSWORD })],
    ['e-mail link', async ({ id }) => signInWithLink(visitor(), await mailedLink('sign_in', id))],
    ['verification link', async ({ id }) => verifyEmail(visitor(), await mailedLink('verify_email', id))],
    ['single sign-on', ({ id, email }) => signInWithOidc(visitor(), { sub: id, email, email_verified: true })],
  ])('%s', async (way, arrive) => {
    const person = await enrolled('admin', { emailVerifiedAt: null, ...(await withPassword()) })
    const links = () => people.services.db.oidcAccount.count({ where: { userId: person.id } })
    const before = await userOf(person.id)
    const half = (await arrive(person))!
    expect([half.awaitsCode, await lookUp(half), await userOf(person.id), await links()]).toEqual([
      true,
      null,
      before,
      0,
    ])

    const whole = await pass(half, person.code())
    expect((await signedIn(whole))?.caller).toMatchObject({ id: person.id, isEmailVerified: way !== 'password' })
    expect([await lookUp(half), await links()]).toEqual([null, way === 'single sign-on' ? 1 : 0])
    expect((await userOf(person.id)).passwordHash).toBe(before.passwordHash)
    await expect(pass(half, person.code(1))).rejects.toThrow('run out of time')
  })

  test.each<[string, (id: string) => Promise<string>]>([
    ['a mailed reset link', (id) => mailedLink('reset_password', id)],
    ["an admin's reset link", async (id) => tokenIn((await createResetLink(system(), id)).url)],
  ])('%s', async (_, makeLink) => {
    const { id, signIn, code, wrong } = await enrolled('admin', { emailVerifiedAt: null })
    const [token, half, before] = [await makeLink(id), await firstStep(id), await userOf(id)]
    const reset = (code?: string) => resetPassword(visitor(), token, { password: PASSWORD, code })
    await expect(reset()).rejects.toThrow('Enter a code')
    await expect(reset(wrong())).rejects.toThrow('That code is wrong')
    expect([await userOf(id), (await signedIn(signIn))?.caller.id]).toEqual([before, id])

    expect((await signedIn(await reset(code())))?.caller.id).toBe(id)
    expect([await signedIn(signIn), (await userOf(id)).twoStepSince]).toEqual([null, before.twoStepSince])
    await expect(pass(half, code(1))).rejects.toThrow('run out of time')
  })

  test('an invitation opens no account that exists', async () => {
    const { email } = await enrolled(null)
    await inviteStaff(system(), { email, role: 'viewer' })
    const joining = acceptInvitationAsNewcomer(visitor(), people.lastToken(email), { name: 'A', password: PASSWORD })
    await expect(joining).rejects.toThrow('Sign in as')
  })

  test('a half-finished sign-in ends after 10 minutes or with the other browsers, and few are kept', async () => {
    const { context, id, signInId, code } = await enrolled()
    const count = () => people.services.db.pendingSignIn.count({ where: { userId: id } })
    const ended = await firstStep(id)
    await endOtherSignIns(context, signInId)
    await expect(pass(ended, code())).rejects.toThrow('run out of time')
    await Promise.all(Array.from({ length: MAX_PENDING }, () => firstStep(id)))
    advance(1)
    const late = await firstStep(id)
    expect(await count()).toBe(MAX_PENDING)
    advance(PENDING_LIFE_MS)
    await expect(pass(late, code())).rejects.toThrow('run out of time')
    await pruneIdentity(system())
    expect(await count()).toBe(0)
  })
})

describe('a code', () => {
  test('works once, also in a race, and only for its own account', async () => {
    const [{ context, id, code, recovery }, other] = [await enrolled(), await enrolled()]
    for (const each of [code(), recovery[0]!.toUpperCase()]) {
      await expect(pass(await firstStep(other.id), each)).rejects.toThrow('is wrong')
      const halves = [await firstStep(id), await firstStep(id), await firstStep(id)]
      expect(await outcomesOf(halves.map((half) => pass(half, each)))).toEqual([
        'invalid_request',
        'invalid_request',
        'ok',
      ])
    }
    await expect(pass(await firstStep(id), code(-1))).rejects.toThrow('has been used')
    expect(await getOwnTwoStep(context)).toMatchObject({ recovery_codes_left: 9 })
    expect((await trail(id)).filter((line) => line.includes('recovery'))).toEqual([
      'A recovery code was used',
      'user.recovery_code_used',
    ])
  })

  test('can be guessed 5 times in 15 minutes and 20 in a day, from anywhere, and a recovery code still works', async () => {
    const { id, code, wrong, recovery } = await enrolled()
    for (let round = 0; round < 4; round += 1) {
      const half = await firstStep(id)
      await expect(pass(half, 'not a code')).rejects.toThrow('Enter the 6 digits')
      const outcomes = await outcomesOf(Array.from({ length: 6 }, () => pass(half, wrong())))
      expect(outcomes).toEqual([...Array(5).fill('invalid_request'), 'rate_limited'])
      advance(15 * MINUTE_MS)
    }
    await expect(pass(await firstStep(id), code())).rejects.toThrow('Try again in 23 hours')
    expect((await trail(id)).filter((line) => /Wrong|guessed/.test(line))).toHaveLength(2)

    await resetPassword(visitor(), await mailedLink('reset_password', id), { password: PASSWORD, code: recovery[0] })
    expect(await signedIn(await pass(await firstStep(id), code()))).not.toBeNull()
  })

  test('guesses at recovery codes are throttled too, and a right code is not counted', async () => {
    const { id, code, recovery } = await enrolled()
    const [half, from] = [await firstStep(id), visitor()]
    await outcomesOf(Array.from({ length: 10 }, () => pass(half, 'aaaa-aaaa-aaaa-aaaa', from)))
    await expect(pass(half, recovery[0]!, from)).rejects.toMatchObject({ code: 'rate_limited' })
    for (let count = 0; count < 6; count += 1) {
      advance(STEP_MS)
      await pass(await firstStep(id), code())
    }
  })

  test('after a change of SECRET_KEY the app is refused with the reason, and a recovery code works', async () => {
    const { id, code, recovery } = await enrolled()
    const rekeyed: Context = { ...visitor(), config: { ...people.services.config, secretKey: 'another'.repeat(8) } }
    const half = await firstStep(id)
    await expect(pass(half, code(), rekeyed)).rejects.toThrow('secret key has changed')
    expect(await signedIn(await pass(half, recovery[0]!, rekeyed))).not.toBeNull()
  })
})

test('new recovery codes, a new app and turning it off each take a current code, and end what they replace', async () => {
  const { context, id, code, wrong, recovery, begin, finish } = await enrolled(null)
  await expect(renewRecoveryCodes(context, { code: wrong() })).rejects.toThrow('is wrong')
  const renewed = await renewRecoveryCodes(context, { code: code() })
  await expect(turnOffTwoStep(context, { code: recovery[0] })).rejects.toThrow('is wrong')

  const { key, proof } = await begin()
  expect(proof).toBe('current_code')
  await expect(finish(key)).rejects.toThrow('current_code: Enter a code')
  await expect(finish(key, { current_code: wrong() })).rejects.toThrow('current_code: That code is wrong')
  await finish(key, { current_code: renewed[0] })
  advance(DAY_MS)
  await expect(turnOffTwoStep(context, { code: renewed[1] })).rejects.toThrow('is wrong')
  await expect(turnOffTwoStep(context, { code: code() })).rejects.toThrow('is wrong')

  await turnOffTwoStep(context, { code: appCode(key, context.now()) })
  expect(await getOwnTwoStep(context)).toEqual({ since: null, recovery_codes_left: 0, is_required: false })
  expect(await signedIn(await firstStep(id))).not.toBeNull()
  expect(await trail(id)).toEqual([
    'A recovery code was used',
    'New recovery codes were made',
    'Two-step sign-in was moved to a new app',
    'Two-step sign-in was turned off',
    'Two-step sign-in was turned on',
    'user.recovery_code_used',
    'user.recovery_codes_renewed',
    'user.two_step_moved',
    'user.two_step_turned_off',
    'user.two_step_turned_on',
  ])
})

test('only a higher role or the operator resets it, which signs the user out and tells them', async () => {
  const [admin, owner] = [await enrolled('admin'), await enrolled('owner')]
  const [viewer, peer] = [await people.addUser('viewer'), await people.addUser('admin')]
  const tries = [viewer, peer, admin.context].map((asker) => resetTwoStep(asker, admin.id))
  expect(await outcomesOf([...tries, resetTwoStep(owner.context, owner.id)])).toEqual(Array(4).fill('forbidden'))

  const half = await firstStep(admin.id)
  expect(await resetTwoStep(owner.context, admin.id)).toMatchObject({ id: admin.id, two_step: false })
  expect(await signedIn(admin.signIn)).toBeNull()
  await expect(pass(half, admin.code())).rejects.toThrow('run out of time')
  expect(await trail(admin.id)).toEqual(
    expect.arrayContaining(['user.two_step_reset', 'Two-step sign-in was reset by the publisher']),
  )
  await resetTwoStep(system(), owner.id)
  expect(await signedIn(await firstStep(owner.id))).not.toBeNull()
})

test('once an owner who has it requires it, staff without it can only enrol, and their tokens keep working', async () => {
  const [owner, admin, lacking, member] = [
    await enrolled('owner'),
    await enrolled(),
    await browsing('owner'),
    await browsing(null),
  ]
  const { secret } = await createApiToken(lacking.context, { name: 'Script', role: 'owner' })
  const token = async () => ({ ...people.services, caller: await callerForApiToken(people.services, secret, null) })
  const refused = [admin.context, lacking.context, await token()].map((asker) =>
    putTwoStepRule(asker, { required: true }),
  )
  expect(await outcomesOf(refused)).toEqual(['conflict', 'conflict', 'forbidden'])

  await putTwoStepRule(owner.context, { required: true })
  const without = (await getTwoStepRule(await token())).staff_without.map(({ id }) => id)
  expect([lacking, owner, member].map(({ id }) => without.includes(id))).toEqual([true, false, false])
  expect(await trail(lacking.id)).toEqual(['Two-step sign-in is now required'])
  expect([await signedIn(lacking.signIn), (await lookUp(lacking.signIn))?.mustEnrol]).toEqual([null, true])
  expect(await signedIn(member.signIn)).not.toBeNull()
  await lacking.finish((await lacking.begin()).key)
  expect(await signedIn(lacking.signIn)).not.toBeNull()

  await expect(turnOffTwoStep(admin.context, { code: admin.code() })).rejects.toThrow('The staff must use')
  await putTwoStepRule(owner.context, { required: false })
  await turnOffTwoStep(admin.context, { code: admin.code() })
})
