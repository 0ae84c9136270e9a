import { describe, expect, test } from 'vitest'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { OTHER_PASSWORD, outcomesOf, PASSWORD, usePeople } from '@/test/people'
import { changePassword } from './account'
import { changeIdentity } from './identity-change'
import { requestPasswordReset, resetPassword } from './password-reset'
import { signInWithPassword } from './password-sign-in'
import { pruneIdentity } from './prune'
import { endOtherSignIns, endSignIn, listSignIns, MAX_SIGN_INS, openSignIn } from './sign-ins'
import { createOwnLab, signUp } from './sign-up'
import { createUser } from './users'

const people = usePeople()

function anotherSignIn(id: string) {
  return changeIdentity(people.visitor(), async (change) =>
    openSignIn(change, await change.tx.user.findUniqueOrThrow({ where: { id } }), 'link'),
  )
}

describe('signing up', () => {
  test("makes a new lab even under an existing customer's address, and is audited as the user", async () => {
    const { db } = people.services
    const existing = await db.customer.findUniqueOrThrow({ where: { id: (await people.addLab()).id } })
    const { person, labId, id } = await people.signUp(existing.email)
    expect(labId).not.toBe(existing.id)
    expect(person.caller).toMatchObject({ isEmailVerified: false, staffRole: null, memberships: [{ role: 'owner' }] })
    const entries = await db.auditEntry.findMany({ where: { actorId: id }, orderBy: { action: 'asc' } })
    expect(entries.map(({ action }) => action)).toEqual(['customer.created', 'user.created', 'user.signed_in'])
  })

  test('twice at once under one address makes one account and one lab', async () => {
    const email = people.newEmail()
    const input = { name: 'A', lab_name: 'Twice Lab', password: PASSWORD }
    const calls = [email, ` ${email.toUpperCase()} `].map((typed) =>
      signUp(people.visitor(), { ...input, email: typed }),
    )
    expect(await outcomesOf(calls)).toEqual(['conflict', 'ok'])
    expect(await people.services.db.customer.count({ where: { name: 'Twice Lab' } })).toBe(1)
  })

  test('names every bad field, and takes no role', async () => {
    const input = { name: 'A\r\nB', lab_name: ' ', email: 'nobody', password: 'short', staff_role: 'owner' }
    const { fields } = await signUp(people.visitor(), input).catch((error) => error)
    expect(Object.keys(fields).sort()).toEqual(['email', 'lab_name', 'name', 'password', 'staff_role'])
  })

  test('someone without a lab names one, once', async () => {
    const person = await people.addUser(null)
    expect(await outcomesOf([1, 2].map(() => createOwnLab(person, { lab_name: 'Late Lab' })))).toEqual([
      'conflict',
      'ok',
    ])
  })

  test('only the system makes a ready account', async () => {
    const input = { name: 'A', email: people.newEmail(), password: PASSWORD, staff_role: 'admin' }
    await expect(createUser(await people.addUser('owner'), input)).rejects.toMatchObject({ code: 'forbidden' })
    expect(await createUser(people.services.system, input)).toMatchObject({ staff_role: 'admin', email_verified: true })
  })
})

describe('a sign-in', () => {
  test('is refused in the same words for a wrong password, no password and no account', async () => {
    const emails = [(await people.signUp()).email, (await people.addUser(null)).caller.email, people.newEmail()]
    for (const email of emails) {
      await expect(signInWithPassword(people.visitor(), { email, password: OTHER_PASSWORD })).rejects.toMatchObject({
        code: 'wrong_password',
        message: 'The e-mail address or the password is wrong.',
      })
    }
  })

  test('can be listed and ended by its user, and by nobody else', async () => {
    const { person, signIn, id } = await people.signUp()
    const [second, third] = [await anotherSignIn(id), await anotherSignIn(id)]
    const secondId = (await people.signedIn(second))!.id
    const owner = await people.addUser('owner')
    expect(await listSignIns(person)).toHaveLength(3)
    expect(await listSignIns(owner)).toEqual([])
    await expect(endSignIn(owner, secondId)).rejects.toMatchObject({ code: 'not_found' })

    await endSignIn(person, secondId)
    expect(await people.signedIn(second)).toBeNull()
    await endOtherSignIns(person, (await people.signedIn(third))!.id)
    expect(await people.signedIn(signIn)).toBeNull()
    expect(await people.signedIn(third)).not.toBeNull()
  })

  test('past the limit ends the one unused for longest', async () => {
    const person = await people.addUser(null)
    const first = await anotherSignIn(person.caller.id)
    for (let count = 0; count < MAX_SIGN_INS; count++) await anotherSignIn(person.caller.id)
    expect(await listSignIns(person)).toHaveLength(MAX_SIGN_INS)
    expect(await people.signedIn(first)).toBeNull()
  })

  test('ends after 30 days, and pruning then leaves only what is live', async () => {
    const { db, clock, system } = people.services
    const { signIn, id } = await people.signUp()
    clock.advance(29 * DAY_MS)
    expect(await people.signedIn(signIn)).not.toBeNull()
    const recent = await anotherSignIn(id)
    clock.advance(DAY_MS)
    expect(await people.signedIn(signIn)).toBeNull()

    await pruneIdentity(system)
    expect([await db.signIn.count(), await db.oneTimeLink.count(), await db.throttleCounter.count()]).toEqual([1, 0, 0])
    expect(await people.signedIn(recent)).not.toBeNull()
  })
})

describe('changing the password', () => {
  test('needs the current one, and ends the other sign-ins and any reset link', async () => {
    const { person, signIn, id, email } = await people.signUp()
    const other = await anotherSignIn(id)
    await (await requestPasswordReset(people.visitor(), { email })).delivery
    const signInId = (await people.signedIn(signIn))!.id
    const change = (current_password?: string) =>
      changePassword(person, signInId, { current_password, password: OTHER_PASSWORD })
    await expect(change('wrong')).rejects.toThrow('That is not your current password.')
    await expect(change()).rejects.toThrow('Enter your current password.')

    await change(PASSWORD)
    expect(await people.signedIn(other)).toBeNull()
    expect(await people.signedIn(signIn)).not.toBeNull()
    await expect(resetPassword(people.visitor(), people.lastToken(email), { password: PASSWORD })).rejects.toThrow(
      'expired',
    )
    await expect(signInWithPassword(people.visitor(), { email, password: PASSWORD })).rejects.toThrow('is wrong')
    await signInWithPassword(people.visitor(), { email, password: OTHER_PASSWORD })
    expect(await people.services.db.outboxMessage.findMany({ where: { recipient: email } })).toMatchObject([
      { subject: 'Your password was changed' },
    ])
  })

  test('a first password needs a fresh sign-in', async () => {
    const person = await people.addUser(null)
    const setWith = async (signInId: string) => changePassword(person, signInId, { password: PASSWORD })
    const stale = (await people.signedIn(await anotherSignIn(person.caller.id)))!.id
    people.services.clock.advance(16 * MINUTE_MS)
    await expect(setWith(stale)).rejects.toMatchObject({ code: 'forbidden' })
    await setWith((await people.signedIn(await anotherSignIn(person.caller.id)))!.id)
    await signInWithPassword(people.visitor(), { email: person.caller.email, password: PASSWORD })
  })
})
