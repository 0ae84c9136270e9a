import {
  type Caller,
  hasStaffRole,
  memberRoleOf,
  requireCustomerAccess,
  requireUser,
  type StaffRole,
} from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'

/** Returns `record` if the caller may have it. A record that is missing and one that is another's answer alike. */
export function ownedRecord<Found>(
  caller: Caller,
  record: Found | null,
  customerIdOf: (record: Found) => string,
  access: { staffAtLeast: StaffRole; noun: string },
): Found {
  requireCustomerAccess(caller, record ? customerIdOf(record) : '', access.staffAtLeast, access.noun)
  if (!record) throw new WayleaveError('not_found', `There is no such ${access.noun}.`)
  return record
}

/** A license never changes hands, so this may run before a transaction, and keeps strangers off the gate's lock. */
export async function requireLicenseAccess(
  { db, caller }: Context,
  licenseId: string,
  staffAtLeast: StaffRole,
): Promise<{ id: string; customerId: string }> {
  const license = await db.license.findUnique({
    where: { id: lookupKey(licenseId) },
    select: { id: true, customerId: true },
  })
  return ownedRecord(caller, license, ({ customerId }) => customerId, { staffAtLeast, noun: 'license' })
}

export async function requireCustomerId(
  { db, caller }: Context,
  customerId: string,
  staffAtLeast: StaffRole,
): Promise<string> {
  const customer = await db.customer.findUnique({ where: { id: lookupKey(customerId) }, select: { id: true } })
  return ownedRecord(caller, customer, ({ id }) => id, { staffAtLeast, noun: 'customer' }).id
}

/** For what commits a customer's money or ends its access. `what` finishes "Only an owner of your team can". */
export function requireOwnerOrAdmin(caller: Caller, customerId: string, what: string): void {
  if (hasStaffRole(caller, 'admin') || memberRoleOf(caller, customerId) === 'owner') return
  throw new WayleaveError('forbidden', `Only an owner of your team can ${what}.`)
}

/** The customers whose rows a list may hold: the one asked for, else a lab's own. Undefined means all, for staff. */
export function visibleCustomers(caller: Caller, customerId: string | undefined): { in: string[] } | undefined {
  if (customerId !== undefined) {
    requireCustomerAccess(caller, customerId, 'viewer', 'customer')
    return { in: [customerId] }
  }
  if (hasStaffRole(caller, 'viewer')) return undefined
  return { in: requireUser(caller).memberships.map((membership) => membership.customerId) }
}
