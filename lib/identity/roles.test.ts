import { describe, expect, test } from 'vitest'
import type { Context } from '@/lib/platform/context'
import { OTHER_PASSWORD, outcomesOf, PASSWORD, tokenIn, usePeople } from '@/test/people'
import { callerForApiToken, createApiToken } from './api-tokens'
import { createResetLink, markEmailVerified } from './assistance'
import { acceptInvitation, acceptInvitationAsNewcomer } from './invitation-acceptance'
import { inviteMember, inviteStaff, listInvitations, withdrawInvitation } from './invitations'
import { changeMemberRole, listMembers, removeMember } from './members'
import { resetPassword } from './password-reset'
import { changeStaffRole, listStaff, removeStaff } from './staff'

const adminToken = 'a sample admin token of some length'
const people = usePeople({ hasMail: false, config: { adminToken } })
const bearing = async (secret: string): Promise<Context> => ({
  ...people.services,
  caller: await callerForApiToken(people.services, secret, null),
})
const useLink = ({ url }: { url: string }) =>
  resetPassword(people.visitor(), tokenIn(url), { password: OTHER_PASSWORD })

describe('the staff', () => {
  test('two owners who leave at once leave one behind', async () => {
    await people.services.db.user.deleteMany({ where: { staffRole: 'owner' } })
    const [one, other] = [await people.addUser('owner'), await people.addUser('owner')]
    // Holding back writes to users makes the two transactions overlap for certain.
    const { pool } = people.services
    const holder = await pool.connect()
    await holder.query('BEGIN; LOCK users IN SHARE MODE')
    const leaving = outcomesOf([
      removeStaff(one, one.caller.id),
      changeStaffRole(other, other.caller.id, { role: 'admin' }),
    ])
    const blocked = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
    await expect.poll(async () => (await pool.query(blocked)).rowCount).toBe(2)
    await holder.query('COMMIT')
    holder.release()

    expect(await leaving).toEqual(['conflict', 'ok'])
    expect(await people.services.db.user.count({ where: { staffRole: 'owner' } })).toBe(1)
  })

  test.each([
    ['admin', 'ok', 'forbidden'],
    ['viewer', 'ok', 'forbidden'],
    [null, 'forbidden', 'forbidden'],
    ['anonymous', 'unauthenticated', 'unauthenticated'],
  ] as const)('to %s, reading it is %s and changing it %s', async (role, reading, changing) => {
    const context = role === 'anonymous' ? people.visitor() : await people.addUser(role)
    const { id } = (await people.addUser('viewer')).caller
    const invitation = await inviteStaff(people.services.system, { email: people.newEmail(), role: 'viewer' })
    expect(await outcomesOf([listStaff(context, {}), listInvitations(context, null, {})])).toEqual([reading, reading])
    expect(
      await outcomesOf([
        changeStaffRole(context, id, { role: 'admin' }),
        removeStaff(context, id),
        inviteStaff(context, { email: people.newEmail(), role: 'viewer' }),
      ]),
    ).toEqual(Array(3).fill(changing))
    expect(await outcomesOf([withdrawInvitation(context, invitation.id)])).toEqual([role ? changing : 'not_found'])
  })

  test('a role cannot be given to someone who was never invited', async () => {
    const { owner } = await people.addLab()
    await expect(changeStaffRole(people.services.system, owner.caller.id, { role: 'admin' })).rejects.toMatchObject({
      code: 'not_found',
    })
  })
})

describe("a lab's team", () => {
  test.each([
    ['another lab', 'not_found', 'not_found'],
    ['a member', 'ok', 'forbidden'],
    ['a viewer', 'ok', 'forbidden'],
    ['an admin', 'ok', 'ok'],
    ['its owner', 'ok', 'ok'],
  ] as const)('to %s, reading it is %s and changing it %s', async (who, reading, changing) => {
    const { id, owner } = await people.addLab()
    const addMember = () => people.addUser(null, { customerId: id, role: 'member' })
    const context = await {
      'another lab': async () => (await people.addLab()).owner,
      'a member': addMember,
      'a viewer': () => people.addUser('viewer'),
      'an admin': () => people.addUser('admin'),
      'its owner': async () => owner,
    }[who]()
    const [promoted, removed] = [await addMember(), await addMember()]
    const invitation = await inviteMember(owner, id, { email: people.newEmail() })
    expect(await outcomesOf([listMembers(context, id, {}), listInvitations(context, id, {})])).toEqual([
      reading,
      reading,
    ])
    expect(
      await outcomesOf([
        changeMemberRole(context, id, promoted.caller.id, { role: 'owner' }),
        removeMember(context, id, removed.caller.id),
        inviteMember(context, id, { email: people.newEmail() }),
        withdrawInvitation(context, invitation.id),
      ]),
    ).toEqual(Array(4).fill(changing))
    const audited = await people.services.db.auditEntry.count({ where: { customerId: id } })
    expect(audited).toBe(changing === 'ok' ? 5 : 1)
  })

  test("an owner cannot reach another lab's member through their own lab", async () => {
    const [mine, theirs] = [await people.addLab(), await people.addLab()]
    await expect(removeMember(mine.owner, mine.id, theirs.owner.caller.id)).rejects.toMatchObject({ code: 'not_found' })
    expect((await listMembers(mine.owner, mine.id, {})).data).toMatchObject([
      { id: mine.owner.caller.id, role: 'owner' },
    ])
  })

  test('a member may leave, but not the last owner', async () => {
    const { id, owner } = await people.addLab()
    const member = await people.addUser(null, { customerId: id, role: 'member' })
    await removeMember(member, id, member.caller.id)
    expect((await people.as(member.caller.id)).caller.memberships).toEqual([])
    await expect(removeMember(owner, id, owner.caller.id)).rejects.toThrow('last owner')
    await expect(changeMemberRole(owner, id, owner.caller.id, { role: 'member' })).rejects.toThrow('last owner')
  })
})

describe('help from an admin', () => {
  test.each([
    ['owner', ['admin', 'viewer', null]],
    ['admin', ['viewer', null]],
    ['viewer', []],
    [null, []],
  ] as const)('%s helps only %j', async (role, lower) => {
    const helper = await people.addUser(role)
    for (const target of ['owner', 'admin', 'viewer', null] as const) {
      const { id } = (await people.addUser(target)).caller
      const outcome = (lower as readonly unknown[]).includes(target) ? 'ok' : 'forbidden'
      expect(await outcomesOf([createResetLink(helper, id), markEmailVerified(helper, id)])).toEqual([outcome, outcome])
    }
  })

  test('a reset link is audited, is not stored, and proves nothing about the address', async () => {
    const admin = await people.addUser('admin')
    const { id, signIn } = await people.signUp()
    const link = await createResetLink(admin, id)
    expect(await people.everythingStored()).not.toContain(tokenIn(link.url).slice(4))
    expect((await people.signedIn(await useLink(link)))?.caller).toMatchObject({ id, isEmailVerified: false })
    expect(await people.signedIn(signIn)).toBeNull()
    const where = { action: 'user.reset_link_created', subjectId: id, actorId: admin.caller.id }
    expect(await people.services.db.auditEntry.count({ where })).toBe(1)
  })

  test('a reset link leaves the API tokens of staff whose address no mail has verified', async () => {
    const owner = await people.addUser('owner')
    const { url } = await inviteStaff(owner, { email: people.newEmail(), role: 'admin' })
    const newcomer = { name: 'Sample Person', password: PASSWORD }
    const { userId } = await acceptInvitationAsNewcomer(people.visitor(), tokenIn(url), newcomer)
    const { id, secret } = await createApiToken(await people.as(userId), { name: 'Script', role: 'admin' })
    await useLink(await createResetLink(owner, userId))
    expect((await bearing(secret)).caller).toMatchObject({ id, staffRole: 'admin' })
  })

  test('a kept reset link dies when its user rises or its maker falls', async () => {
    const [owner, admin] = [await people.addUser('owner'), await people.addUser('admin')]
    const [viewer, invitee, bystander] = [
      await people.addUser('viewer'),
      await people.addUser(null),
      await people.addUser(null),
    ]
    const [forViewer, forInvitee, forBystander] = await Promise.all(
      [viewer, invitee, bystander].map(({ caller }) => createResetLink(admin, caller.id)),
    )
    await changeStaffRole(owner, viewer.caller.id, { role: 'owner' })
    await acceptInvitation(
      invitee,
      tokenIn((await inviteStaff(owner, { email: invitee.caller.email, role: 'owner' })).url),
    )
    expect(await outcomesOf([useLink(forViewer!), useLink(forInvitee!)])).toEqual(['not_found', 'not_found'])
    await removeStaff(owner, admin.caller.id)
    expect(await outcomesOf([useLink(forBystander!)])).toEqual(['not_found'])
  })

  test("ADMIN_TOKEN gets a locked-out owner back in; an owner's token does not", async () => {
    const owner = await people.addUser('owner')
    const { secret } = await createApiToken(owner, { name: 'ADMIN_TOKEN', role: 'owner' })
    await expect(createResetLink(await bearing(secret), owner.caller.id)).rejects.toMatchObject({ code: 'forbidden' })
    expect((await useLink(await createResetLink(await bearing(adminToken), owner.caller.id))).userId).toBe(
      owner.caller.id,
    )
  })
})
