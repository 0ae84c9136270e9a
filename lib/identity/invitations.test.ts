import { describe, expect, test } from 'vitest'
import { DAY_MS } from '@/lib/platform/clock'
import { outcomesOf, PASSWORD, tokenIn, usePeople } from '@/test/people'
import { acceptInvitation, acceptInvitationAsNewcomer, readInvitation } from './invitation-acceptance'
import { inviteMember, inviteStaff, listInvitations, MAX_TEAM_SIZE, withdrawInvitation } from './invitations'
import { removeMember } from './members'
import { changeStaffRole } from './staff'

const newcomer = { name: 'Sample Newcomer', password: PASSWORD }

describe('with a mail server', () => {
  const people = usePeople()

  test('the link goes only to the invitee, works once, and verifies the address', async () => {
    const { id, owner } = await people.addLab()
    const email = people.newEmail()
    expect(await inviteMember(owner, id, { email })).toMatchObject({ url: null, role: 'member' })
    const token = people.lastToken(email)
    expect(await people.everythingStored()).not.toContain(token.slice(4))

    const signIn = await acceptInvitationAsNewcomer(people.visitor(), token, newcomer)
    expect((await people.signedIn(signIn))?.caller).toMatchObject({
      email,
      isEmailVerified: true,
      staffRole: null,
      memberships: [{ customerId: id, role: 'member' }],
    })
    await expect(acceptInvitation(await people.as(signIn.userId), token)).rejects.toMatchObject({ code: 'not_found' })
    await expect(inviteMember(owner, id, { email })).rejects.toThrow('already on the team')
  })

  test('if the server refuses the mail, the inviter gets the link, which then proves nothing', async () => {
    const owner = await people.addUser('owner')
    const mailer = { send: () => Promise.reject(new Error('refused')) }
    const { url } = await inviteStaff({ ...owner, mailer }, { email: people.newEmail(), role: 'admin' })
    const signIn = await acceptInvitationAsNewcomer(people.visitor(), tokenIn(url), newcomer)
    expect((await people.signedIn(signIn))?.caller).toMatchObject({ staffRole: 'admin', isEmailVerified: false })
  })

  test('a reader brings nobody into their account, though an admin can', async () => {
    const { id, owner } = await people.addLab()
    await owner.db.customer.update({ where: { id }, data: { kind: 'reader' } })
    await expect(inviteMember(owner, id, { email: people.newEmail() })).rejects.toThrow('for one person')
    expect((await inviteMember(await people.addUser('admin'), id, { email: people.newEmail() })).role).toBe('member')
  })

  test('someone unverified has no mail sent to others', async () => {
    const { person, labId } = await people.signUp()
    await expect(inviteMember(person, labId, { email: people.newEmail() })).rejects.toThrow('Confirm your own')
  })
})

describe('without one', () => {
  const people = usePeople({ hasMail: false })
  const isOpen = async (url: string | null) => (await readInvitation(people.visitor(), tokenIn(url))) !== null

  test('the inviter is shown the link once, and accepting it leaves the address unverified', async () => {
    const { person, labId } = await people.signUp()
    const token = tokenIn((await inviteMember(person, labId, { email: people.newEmail() })).url)
    const listed = JSON.stringify(await listInvitations(person, labId, {}))
    expect(listed + (await people.everythingStored())).not.toContain(token.slice(4))
    const signIn = await acceptInvitationAsNewcomer(people.visitor(), token, newcomer)
    expect((await people.signedIn(signIn))?.caller).toMatchObject({
      isEmailVerified: false,
      memberships: [{ customerId: labId }],
    })
  })

  test('the link never opens an existing account; its own user accepts it', async () => {
    const { id, owner } = await people.addLab()
    const invitee = (await people.addLab()).owner
    const token = tokenIn((await inviteMember(owner, id, { email: invitee.caller.email })).url)
    await expect(acceptInvitationAsNewcomer(people.visitor(), token, newcomer)).rejects.toThrow('Sign in as')
    for (const other of [owner, people.visitor()])
      await expect(acceptInvitation(other, token)).rejects.toThrow('Sign in as')
    await acceptInvitation(invitee, token)
    expect((await people.as(invitee.caller.id)).caller.memberships).toHaveLength(2)
  })

  test('a link dies when replaced, withdrawn or a week old', async () => {
    const { id, owner } = await people.addLab()
    const email = people.newEmail()
    const replaced = await inviteMember(owner, id, { email, role: 'owner' })
    const aging = await inviteMember(owner, id, { email })
    const withdrawn = await inviteMember(owner, id, { email: people.newEmail() })
    await withdrawInvitation(owner, withdrawn.id)
    expect([await isOpen(replaced.url), await isOpen(withdrawn.url), await isOpen(aging.url)]).toEqual([
      false,
      false,
      true,
    ])
    people.services.clock.advance(7 * DAY_MS)
    expect(await isOpen(aging.url)).toBe(false)
    expect((await listInvitations(owner, id, {})).total).toBe(0)
  })

  test('nobody comes back through an invitation made before they lost the role', async () => {
    const [boss, deputy] = [await people.addUser('owner'), await people.addUser('owner')]
    const { id, owner } = await people.addLab()
    const toStaff = await inviteStaff(deputy, { email: people.newEmail(), role: 'owner' })
    const toLab = await inviteMember(deputy, id, { email: people.newEmail() })
    const byLabOwner = await inviteMember(owner, id, { email: people.newEmail() })

    await changeStaffRole(boss, deputy.caller.id, { role: 'admin' })
    await removeMember(boss, id, owner.caller.id)
    expect([await isOpen(toStaff.url), await isOpen(byLabOwner.url), await isOpen(toLab.url)]).toEqual([
      false,
      false,
      true,
    ])
    // These contexts still carry the old roles, as requests in flight would.
    await expect(inviteStaff(deputy, { email: people.newEmail(), role: 'owner' })).rejects.toMatchObject({
      code: 'forbidden',
    })
    await expect(inviteMember(owner, id, { email: people.newEmail() })).rejects.toMatchObject({ code: 'not_found' })
  })

  test('a full team takes no more', async () => {
    const { id: customerId, owner } = await people.addLab()
    const createdAt = new Date(people.services.now())
    const filler = {
      customerId,
      isMailed: false,
      inviterName: '',
      createdAt,
      expiresAt: new Date(createdAt.getTime() + DAY_MS),
    }
    const data = Array.from({ length: MAX_TEAM_SIZE - 2 }, (_, index) => ({
      ...filler,
      id: `ivt_${index}`,
      secretHash: String(index),
      email: people.newEmail(),
    }))
    await people.services.db.invitation.createMany({ data })
    expect(await outcomesOf([1, 2].map(() => inviteMember(owner, customerId, { email: people.newEmail() })))).toEqual([
      'conflict',
      'ok',
    ])
  })
})
