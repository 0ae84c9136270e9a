import { z } from 'zod'
import {
  type Caller,
  hasStaffRole,
  type MemberRole,
  refuseLabToken,
  requireCustomerAccess,
  requireSignedIn,
} from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Customer, CustomerKind, Membership, Prisma, User } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { endLinks } from './agents/link-ending'
import { changeIdentity, type IdentityChange } from './identity-change'
import { memberRoleField, requireTeamManager } from './roles'
import { unlinkMemberships } from './subscriber-links'
import { toUserView, usersMatching, userView } from './users'

export const memberRoleInput = z.strictObject({ role: memberRoleField })
export const memberView = userView.extend({
  role: memberRoleField,
  staff_role: userView.shape.staff_role.describe('For staff only.'),
})
export type MemberView = z.output<typeof memberView>

/** A customer, as one of its members sees it. */
export interface Lab {
  id: string
  name: string
  kind: CustomerKind
  role: MemberRole
}

export async function listOwnLabs({ caller, db }: Context): Promise<Lab[]> {
  const memberships = await db.membership.findMany({
    where: { userId: requireSignedIn(caller).id },
    include: { customer: true },
    orderBy: { createdAt: 'asc' },
  })
  return memberships.map(({ customer, role }) => ({ id: customer.id, name: customer.name, kind: customer.kind, role }))
}

export async function listMembers(
  { caller, db }: Context,
  customerId: string,
  input: unknown,
): Promise<List<MemberView>> {
  requireCustomerAccess(caller, customerId, 'viewer', 'customer')
  await findCustomer(db, customerId)
  const query = parseQuery(listQuery, input)
  const where: Prisma.UserWhereInput = { memberships: { some: { customerId } }, ...usersMatching(query.search) }
  const members = await readList(query, {
    table: db.user,
    where,
    find: (page) => db.user.findMany({ ...page, include: { memberships: { where: { customerId } } } }),
    order: 'oldest',
  })
  return mapList(members, (user) => toMemberView(caller, user, user.memberships[0]?.role ?? 'member'))
}

export function changeMemberRole(
  context: Context,
  customerId: string,
  userId: string,
  input: unknown,
): Promise<MemberView> {
  return changeIdentity(context, async (change) => {
    requireTeamManager(change.caller, customerId, 'customer')
    refuseLabToken(change.caller)
    const member = await findMember(change, customerId, userId)
    const { role } = parseInput(memberRoleInput, input)
    if (role !== member.role) {
      await stepDown(change, member)
      await change.tx.membership.update({ where: { userId_customerId: { userId, customerId } }, data: { role } })
      const summary = `Changed the role of ${member.user.email} from ${member.role} to ${role}.`
      await change.audit({ action: 'member.role_changed', subjectId: userId, customerId, summary })
    }
    return toMemberView(change.caller, member.user, role)
  })
}

/** Any member may leave. Their API tokens and agents go too. The lab's keys belong to its licenses, so they keep working. */
export function removeMember(context: Context, customerId: string, userId: string): Promise<MemberView> {
  return changeIdentity(context, async (change) => {
    const { tx, caller } = change
    if (caller.kind !== 'user' || caller.id !== userId) requireTeamManager(caller, customerId, 'customer')
    const member = await findMember(change, customerId, userId)
    await endLinks(await change.atGate(), { userId, customerId }, 'left_team')
    await unlinkMemberships(await change.atGate(), { userId, customerId }, 'because its holder left the account')
    await stepDown(change, member)
    await tx.membership.delete({ where: { userId_customerId: { userId, customerId } } })
    const summary = `Removed ${member.user.email} from the team.`
    await change.audit({ action: 'member.removed', subjectId: userId, customerId, summary })
    return toMemberView(caller, member.user, member.role)
  })
}

function toMemberView(caller: Caller, user: User, role: MemberRole): MemberView {
  return { ...toUserView(user), role, staff_role: hasStaffRole(caller, 'viewer') ? user.staffRole : null }
}

export async function findCustomer(tx: Transaction, customerId: string): Promise<Customer> {
  const customer = await tx.customer.findUnique({ where: { id: lookupKey(customerId) } })
  if (!customer) throw new WayleaveError('not_found', 'There is no such customer.')
  return customer
}

/** An owner's open invitations end with the role. Admins may leave a lab without an owner, since they can invite one. */
async function stepDown({ tx, caller }: IdentityChange, { userId, customerId, role }: Membership): Promise<void> {
  if (role !== 'owner') return
  if (!hasStaffRole(caller, 'admin') && (await tx.membership.count({ where: { customerId, role } })) === 1) {
    throw new WayleaveError('conflict', 'This is the last owner. Make someone else an owner first.')
  }
  await tx.invitation.deleteMany({ where: { customerId, createdBy: userId } })
}

async function findMember(
  { tx }: IdentityChange,
  customerId: string,
  userId: string,
): Promise<Membership & { user: User }> {
  const member = await tx.membership.findFirst({
    where: { customerId: lookupKey(customerId), userId: lookupKey(userId) },
    include: { user: true },
  })
  if (!member) throw new WayleaveError('not_found', 'There is no such member.')
  return member
}
