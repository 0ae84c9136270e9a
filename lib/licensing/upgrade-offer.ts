import type { Transaction } from '@/lib/platform/database'
import { isFree, priceFromColumns, yearlyFeeMicros } from '@/lib/pricing/price'
import type { LicenseRow } from './license-schemas'
import { entitlementOfLicense, priceOfLicense } from './offer'
import { kindOfChange } from './plan-changes/steps'
import type { CurrentPlan } from './plan-schemas'
import { withCurrentVersions } from './plans'

/** The cheapest public plan that would be an upgrade, includes no fewer requests, and is not held by the customer already. */
export async function findUpgradeFor(db: Transaction, license: LicenseRow): Promise<CurrentPlan | undefined> {
  if (license.isByMembership) return undefined
  const price = priceOfLicense(license)
  const included = entitlementOfLicense(license).quota?.requests ?? 0
  const notHeld = { none: { customerId: license.customerId, status: { not: 'ended' } } } as const
  const plans = await withCurrentVersions(
    db,
    await db.plan.findMany({ where: { listing: 'public', archivedAt: null, licenses: notHeld } }),
  )
  const feeOf = ({ current }: CurrentPlan): bigint => yearlyFeeMicros(priceFromColumns(current))
  return plans
    .filter(
      ({ current }) =>
        kindOfChange(license, current) === 'upgrade' && (isFree(price) || current.currency === price.currency),
    )
    .filter(({ current }) => current.quotaRequests === null || current.quotaRequests > included)
    .toSorted((one, other) => Number(feeOf(one) - feeOf(other)))[0]
}
