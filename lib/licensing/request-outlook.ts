import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { priceFromColumns } from '@/lib/pricing/price'
import { requireCustomerId, requireLicenseAccess } from './access'
import { isOnTrust, isOpenTo, type Start, startOf } from './approval'
import { collectorOf } from './collectors'
import { loadLicense } from './licenses'
import { priceOfLicense } from './offer'
import { findPlan, isOnSale } from './plans'
import { trialDaysFor } from './trials'

// What `admitLicense` and `payForLicense` will do, told beforehand. The test beside this holds them to it.

export type { Start }

export interface RequestOutlook {
  needsApproval: boolean
  start: Start
}

/** What would follow if the caller asked for this plan now. */
export async function foreseeRequest(context: Context, customerId: string, slug: string): Promise<RequestOutlook> {
  const { db, config, caller } = context
  const id = await requireCustomerId(context, customerId, 'viewer')
  const plan = await findPlan(db, slug)
  if (!plan || !isOnSale(plan)) throw new WayleaveError('not_found', 'There is no such plan.')
  const price = priceFromColumns(plan.current)
  const customer = await db.customer.findUniqueOrThrow({ where: { id } })
  const { way } = await collectorOf({ tx: db, config }, customer, price.currency)
  const isVerified = caller.kind === 'user' && caller.isEmailVerified
  const needsApproval = !isVerified || isOnTrust(price, way) || !(await isOpenTo(db, new Date(context.now()), plan, id))
  return { needsApproval, start: startOf(price, await trialDaysFor(db, id, plan.current), way, needsApproval) }
}

/** For a pending license: what it waits for now, or would once staff approve it. */
export async function foreseeStart(context: Context, licenseId: string): Promise<Start> {
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const license = await loadLicense(context.db, id)
  const price = priceOfLicense(license)
  const { way } = await collectorOf({ tx: context.db, config: context.config }, license.customer, price.currency)
  return startOf(price, license.trialDays, way, license.approvedAt === null)
}
