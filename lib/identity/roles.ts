import { z } from 'zod'
import type { Caller, StaffRole } from '@/lib/platform/caller'
import { hasStaffRole, memberRoleOf, requireCustomerAccess, staffRoleOf } from '@/lib/platform/caller'
import { WayleaveError } from '@/lib/platform/errors'

/** Lowest first. */
export const STAFF_ROLES = ['viewer', 'admin', 'owner'] as const
export const MEMBER_ROLES = ['member', 'owner'] as const

export const staffRoleField = z.enum(STAFF_ROLES, 'Use owner, admin or viewer.')
export const memberRoleField = z.enum(MEMBER_ROLES, 'Use owner or member.')

/** The id of the caller that ADMIN_TOKEN makes. It has no row. */
export const ADMIN_TOKEN_ID = 'admin_token'

/** Someone who is not staff ranks below every role. */
export function rankOf(role: StaffRole | null): number {
  return role === null ? 0 : STAFF_ROLES.indexOf(role) + 1
}

/** Whether the caller may vouch for, or reset the password or the second step of, someone with this role. */
export function mayAssist(caller: Caller, role: StaffRole | null): boolean {
  const isOperator = caller.kind === 'system' || (caller.kind === 'token' && caller.id === ADMIN_TOKEN_ID)
  return isOperator || (hasStaffRole(caller, 'admin') && rankOf(staffRoleOf(caller)) > rankOf(role))
}

/** A customer's team, or with null the publisher's staff. */
export function mayManageTeam(caller: Caller, customerId: string | null): boolean {
  if (customerId === null) return hasStaffRole(caller, 'owner')
  return memberRoleOf(caller, customerId) === 'owner' || hasStaffRole(caller, 'admin')
}

export function requireTeamManager(caller: Caller, customerId: string, noun: string): void {
  requireCustomerAccess(caller, customerId, 'admin', noun)
  if (!mayManageTeam(caller, customerId)) throw new WayleaveError('forbidden', 'Only an owner of the lab can do this.')
}
