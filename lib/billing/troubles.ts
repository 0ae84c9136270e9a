import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'

export interface BillingFailures {
  total: number
  /** The one that is tried again first. */
  first: { licenseId: string; customerName: string; error: string }
}

/** The licenses whose last billing failed. Null if there are none. */
export async function findBillingFailures({ db, caller }: Context): Promise<BillingFailures | null> {
  requireStaff(caller, 'viewer')
  const where = { billingError: { not: null } }
  const license = await db.license.findFirst({ where, include: { customer: true }, orderBy: { billAt: 'asc' } })
  if (!license) return null
  return {
    total: await db.license.count({ where }),
    first: { licenseId: license.id, customerName: license.customer.name, error: license.billingError ?? '' },
  }
}

/** Whether anyone is, or would be, invoiced for a bank transfer. */
export async function takesTransfers({ db, caller, config }: Context): Promise<boolean> {
  requireStaff(caller, 'viewer')
  return !config.stripe || (await db.customer.count({ where: { paysByTransfer: true } })) > 0
}
