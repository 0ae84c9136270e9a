import { z } from 'zod'
import { requireStaff, type StaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma, User } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { changeIdentity, type IdentityChange } from './identity-change'
import { rankOf, STAFF_ROLES, staffRoleField } from './roles'
import { toUserView, type UserView, usersMatching } from './users'

export const staffRoleInput = z.strictObject({ role: staffRoleField })

export async function listStaff({ caller, db }: Context, input: unknown): Promise<List<UserView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(listQuery, input)
  const where: Prisma.UserWhereInput = { staffRole: { not: null }, ...usersMatching(query.search) }
  const staff = await readList(query, {
    table: db.user,
    where,
    find: (page) => db.user.findMany(page),
    order: 'oldest',
  })
  return mapList(staff, toUserView)
}

export function changeStaffRole(context: Context, userId: string, input: unknown): Promise<UserView> {
  return changeIdentity(context, async (change) => {
    const user = await findStaff(change, userId)
    const { role } = parseInput(staffRoleInput, input)
    if (role === user.staffRole) return toUserView(user)
    const summary = `Changed the role of ${user.email} from ${user.staffRole} to ${role}.`
    await change.audit({ action: 'staff.role_changed', subjectId: user.id, summary })
    return toUserView(await storeStaffRole(change, user, role))
  })
}

/** The account stays, without a role, since it may also belong to a lab. */
export function removeStaff(context: Context, userId: string): Promise<UserView> {
  return changeIdentity(context, async (change) => {
    const user = await findStaff(change, userId)
    await change.audit({
      action: 'staff.removed',
      subjectId: user.id,
      summary: `Removed ${user.email} from the staff.`,
    })
    return toUserView(await storeStaffRole(change, user, null))
  })
}

/** Nothing that was handed out under the old role may keep its power. */
export async function storeStaffRole({ tx, at }: IdentityChange, user: User, role: StaffRole | null): Promise<User> {
  if (user.staffRole === 'owner' && (await tx.user.count({ where: { staffRole: 'owner' } })) === 1) {
    throw new WayleaveError('conflict', 'This is the last owner. Make someone else an owner first.')
  }
  // An admin who holds a reset link for this user would otherwise gain the new role with it.
  await tx.oneTimeLink.deleteMany({ where: { userId: user.id, isMailed: false } })

  if (rankOf(role) < rankOf(user.staffRole)) {
    const createdBy = user.id
    await tx.apiToken.updateMany({
      where: { createdBy, revokedAt: null, role: { in: STAFF_ROLES.slice(rankOf(role)) } },
      data: role ? { role } : { revokedAt: at },
    })
    await tx.oneTimeLink.deleteMany({ where: { createdBy } })
    await tx.invitation.deleteMany({ where: { createdBy, ...(role === 'admin' && { customerId: null }) } })
  }
  return tx.user.update({ where: { id: user.id }, data: { staffRole: role } })
}

async function findStaff({ tx, caller }: IdentityChange, userId: string): Promise<User> {
  requireStaff(caller, 'owner')
  const user = await tx.user.findFirst({ where: { id: lookupKey(userId), staffRole: { not: null } } })
  if (!user) throw new WayleaveError('not_found', 'There is no such member of staff.')
  return user
}
