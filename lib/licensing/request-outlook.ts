import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { roundToMinorUnit, toMicros } from '@/lib/pricing/money'
import { type Price, priceFromColumns } from '@/lib/pricing/price'
import { requireCustomerId, requireLicenseAccess } from './access'
import { canRunUpDebt, isOpenTo, paysByCard } from './approval'
import { loadLicense } from './licenses'
import { priceOfLicense } from './offer'
import { findPlan, isOnSale } from './plans'
import { trialDaysFor } from './trials'

// What `admitLicense` and `payForLicense` will do, told beforehand. The test beside this holds them to it.

/** What stands between a license's approval and its start. */
export type Start = 'nothing' | 'checkout' | 'card' | 'invoice_first' | 'invoice_after'

export interface RequestOutlook {
  needsApproval: boolean
  start: Start
}

function hasFee({ base, currency }: Price): boolean {
  return roundToMinorUnit(toMicros(base), currency) > 0n
}

function startOf(price: Price, trialDays: number, isByCard: boolean, isApprovedByStaff: boolean): Start {
  const hasFeeFirst = hasFee(price) && trialDays === 0
  if (isByCard) return hasFeeFirst ? 'checkout' : canRunUpDebt(price) ? 'card' : 'nothing'
  if (!hasFeeFirst) return 'nothing'
  return isApprovedByStaff ? 'invoice_after' : 'invoice_first'
}

/** What would follow if the caller asked for this plan now. */
export async function foreseeRequest(context: Context, customerId: string, slug: string): Promise<RequestOutlook> {
  const { db, config, caller } = context
  const id = await requireCustomerId(context, customerId, 'viewer')
  const plan = await findPlan(db, slug)
  if (!plan || !isOnSale(plan)) throw new WayleaveError('not_found', 'There is no such plan.')
  const price = priceFromColumns(plan.current)
  const isByCard = paysByCard(config, await db.customer.findUniqueOrThrow({ where: { id } }))
  const isOnTrust = canRunUpDebt(price) && !hasFee(price) && !isByCard
  const isVerified = caller.kind === 'user' && caller.isEmailVerified
  const needsApproval = !isVerified || isOnTrust || !(await isOpenTo(db, new Date(context.now()), plan, id))
  return { needsApproval, start: startOf(price, await trialDaysFor(db, id, plan.current), isByCard, needsApproval) }
}

/** For a pending license: what it waits for now, or would once staff approve it. */
export async function foreseeStart(context: Context, licenseId: string): Promise<Start> {
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const license = await loadLicense(context.db, id)
  const isByCard = paysByCard(context.config, license.customer)
  return startOf(priceOfLicense(license), license.trialDays, isByCard, license.approvedAt === null)
}
