import { termsPath } from '@/lib/billing/purchases/schemas'
import type { ShelfSite } from '@/lib/catalog/shelf'
import { isOnTrust } from '@/lib/licensing/approval'
import { connectedCollectors } from '@/lib/licensing/collectors'
import type { Contract } from '@/lib/licensing/contract'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import type { Config } from '@/lib/platform/config'
import type { Plan, PlanVersion } from '@/lib/platform/generated/client'
import { type Price, priceFromColumns } from '@/lib/pricing/price'

/** A plan version as one buyer is told of it. */
export interface DescribedPlan extends Pick<PlanVersion, 'name' | 'description' | 'version'> {
  slug: string
  /** For a new customer. One's own history can also call for it, which a checkout knows. */
  needsApproval: boolean
  /** The public page with this version's terms. */
  url: string
  terms: Entitlement
  /** Those that it covers. */
  sites: ShelfSite[]
  price: Price
  contract: Contract
  /** What this buyer would get. */
  trialDays: number
}

export interface PlanRows {
  plan: Pick<Plan, 'slug' | 'approval'>
  version: Omit<PlanVersion, 'terms'>
}

export function describePlan(
  config: Config,
  { plan, version }: PlanRows,
  allSites: readonly ShelfSite[],
  trialDays: number,
): DescribedPlan {
  const siteIds = new Set(version.siteIds)
  const price = priceFromColumns(version)
  const collector = connectedCollectors(config).find(({ currency }) => (currency ?? price.currency) === price.currency)
  return {
    slug: plan.slug,
    needsApproval: plan.approval === 'manual' || isOnTrust(price, collector?.way ?? 'transfer'),
    url: config.portalUrl + termsPath({ slug: plan.slug, version: version.version }),
    name: version.name,
    description: version.description,
    version: version.version,
    terms: entitlementOfVersion(version),
    sites: allSites.filter(({ id }) => siteIds.size === 0 || siteIds.has(id)),
    price,
    contract: version.contract as Contract,
    trialDays,
  }
}
