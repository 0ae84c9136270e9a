import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { entitlementOfLicense } from './offer'
import type { SiteView } from './site-schemas'
import { toSiteView, WITH_HOSTS } from './sites'

/** What a buyer may know of a site. */
export type OfferedSite = Pick<SiteView, 'slug' | 'name' | 'url' | 'allow_query_key'>

/** The sites that a public plan, or a license of the caller's, covers; oldest first. Others stay unlisted. */
export async function listOfferedSites({ db, config, caller }: Context): Promise<OfferedSite[]> {
  const customerIds = caller.kind === 'user' ? caller.memberships.map(({ customerId }) => customerId) : []
  const [sites, plans, licenses] = await Promise.all([
    db.site.findMany({ orderBy: { id: 'asc' }, include: WITH_HOSTS }),
    db.plan.findMany({
      where: { listing: 'public', archivedAt: null },
      select: { versions: { orderBy: { version: 'desc' }, take: 1, select: { siteIds: true } } },
    }),
    db.license.findMany({
      where: { customerId: { in: customerIds }, status: { not: 'ended' } },
      include: { planVersion: { omit: { terms: true } } },
    }),
  ])
  const coverage = [
    ...plans.flatMap(({ versions }) => versions.map(({ siteIds }) => siteIds)),
    ...licenses.map((license) => entitlementOfLicense(license).site_ids),
  ]
  const seesAll = hasStaffRole(caller, 'viewer') || coverage.some((siteIds) => siteIds.length === 0)
  const covered = new Set(coverage.flat())
  return sites
    .filter((site) => seesAll || covered.has(site.id))
    .map((site) => {
      const { slug, name, url, allow_query_key } = toSiteView(site, config)
      return { slug, name, url, allow_query_key }
    })
}

/** Those of `sites` that a plan or a license covers. */
export function coveredSites(sites: OfferedSite[], terms: { sites: string[] }): OfferedSite[] {
  return sites.filter(({ slug }) => terms.sites.length === 0 || terms.sites.includes(slug))
}
