import type { Transaction } from '@/lib/platform/database'
import type { PlanVersion } from '@/lib/platform/generated/client'
import { isFree, priceFromColumns } from '@/lib/pricing/price'

/** A request that is still pending holds the trial; one that never started gives it back. */
export async function hasHadTrial(tx: Transaction, customerId: string): Promise<boolean> {
  const OR = [{ status: 'pending' as const }, { startedAt: { not: null } }]
  return (await tx.license.count({ where: { customerId, trialDays: { gt: 0 }, OR } })) > 0
}

/** The days free that this customer would get on this plan. */
export async function trialDaysFor(tx: Transaction, customerId: string, version: PlanVersion): Promise<number> {
  const isOffered = version.trialDays > 0 && !isFree(priceFromColumns(version))
  return isOffered && !(await hasHadTrial(tx, customerId)) ? version.trialDays : 0
}
