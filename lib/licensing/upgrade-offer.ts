import type { Transaction } from '@/lib/platform/database'
import { isFree, priceFromColumns, yearlyFeeMicros } from '@/lib/pricing/price'
import type { LicenseRow } from './license-schemas'
import { entitlementOfLicense, priceOfLicense } from './offer'
import { kindOfChange } from './plan-changes/steps'
import type { CurrentPlan } from './plan-schemas'
import { withCurrentVersions } from './plans'

/** The cheapest public plan that would be an upgrade, includes no fewer requests, and is not held by the customer already. */
export async function findUpgradeFor(db: Transaction, license: LicenseRow): Promise<CurrentPlan | undefined> {
  return (await findUpgradesFor(db, [license])).get(license.id)
}

/** The same for many licenses at once, by their ids. */
export async function findUpgradesFor(
  db: Transaction,
  all: LicenseRow[],
): Promise<Map<string, CurrentPlan | undefined>> {
  const licenses = all.filter(({ isByMembership }) => !isByMembership)
  if (licenses.length === 0) return new Map()
  const plans = await withCurrentVersions(
    db,
    await db.plan.findMany({ where: { listing: 'public', archivedAt: null } }),
  )
  const held = await db.license.findMany({
    where: { customerId: { in: licenses.map(({ customerId }) => customerId) }, status: { not: 'ended' } },
    select: { customerId: true, planId: true },
  })
  const notHeldBy = (customerId: string): CurrentPlan[] =>
    plans.filter(({ id }) => !held.some((one) => one.customerId === customerId && one.planId === id))
  return new Map(licenses.map((license) => [license.id, cheapestUpgrade(license, notHeldBy(license.customerId))]))
}

function cheapestUpgrade(license: LicenseRow, plans: CurrentPlan[]): CurrentPlan | undefined {
  const price = priceOfLicense(license)
  const included = entitlementOfLicense(license).quota?.requests ?? 0
  const feeOf = ({ current }: CurrentPlan): bigint => yearlyFeeMicros(priceFromColumns(current))
  return plans
    .filter(
      ({ current }) =>
        kindOfChange(license, current) === 'upgrade' && (isFree(price) || current.currency === price.currency),
    )
    .filter(({ current }) => current.quotaRequests === null || current.quotaRequests > included)
    .toSorted((one, other) => Number(feeOf(one) - feeOf(other)))[0]
}
