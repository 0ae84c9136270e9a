import type { Contract } from '@/lib/licensing/contract'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathAccess, compileRestriction, type PathAccess, type PathRules } from '@/lib/licensing/paths'
import { withCurrentVersions } from '@/lib/licensing/plans'
import { compileRequestPrices, type RequestPricer } from '@/lib/licensing/request-price'
import { siteUrl } from '@/lib/licensing/site-url'
import { WITH_HOSTS } from '@/lib/licensing/sites'
import type { Services } from '@/lib/platform/context'
import type { Post } from '@/lib/platform/generated/client'
import { isFree, type Price, priceFromColumns, yearlyFeeMicros } from '@/lib/pricing/price'

export interface ShelfSite {
  id: string
  slug: string
  name: string
  hosts: string[]
  /** No final slash. */
  url: string
  createdAt: Date
}

export interface ShelfPlan {
  id: string
  slug: string
  name: string
  description: string
  terms: Entitlement
  price: Price
  contract: Contract
  trialDays: number
  accessTo: PathAccess
  forbids: PathRules
  priceOf: RequestPricer
}

/** The sites, oldest first, and the plans on sale, cheapest first. A post's plans follow from their paths alone. */
export interface Shelf {
  sites: ShelfSite[]
  plans: ShelfPlan[]
}

type Placed = Pick<Post, 'siteId' | 'path'>

export async function loadShelfSites({ db, config }: Services): Promise<ShelfSite[]> {
  const sites = await db.site.findMany({ orderBy: { id: 'asc' }, include: WITH_HOSTS })
  return sites.map(({ id, slug, name, publicUrl, createdAt, ...site }) => {
    const hosts = site.hosts.map(({ host }) => host)
    return { id, slug, name, hosts, url: siteUrl({ public_url: publicUrl, hosts }, config), createdAt }
  })
}

export async function loadShelf(services: Services): Promise<Shelf> {
  const { db } = services
  const [sites, onSale] = await Promise.all([
    loadShelfSites(services),
    db.plan.findMany({ where: { listing: 'public', archivedAt: null }, orderBy: { slug: 'asc' } }),
  ])
  const plans = (await withCurrentVersions(db, onSale)).map(({ id, slug, current }): ShelfPlan => {
    const [terms, price] = [entitlementOfVersion(current), priceFromColumns(current)]
    const { name, description, trialDays } = current
    const rules = { accessTo: compilePathAccess(terms), forbids: compileRestriction(terms.forbidden_paths) }
    const offer = { terms, price, contract: current.contract as Contract, priceOf: compileRequestPrices(price) }
    return { id, slug, name, description, trialDays, ...offer, ...rules }
  })
  return { sites, plans: plans.toSorted((one, other) => compareFees(one, other)) }
}

function compareFees(one: ShelfPlan, other: ShelfPlan): number {
  const byFee = Number(yearlyFeeMicros(one.price) - yearlyFeeMicros(other.price))
  return byFee || Number(isFree(other.price)) - Number(isFree(one.price))
}

export function plansOfSite({ plans }: Shelf, siteId: string): ShelfPlan[] {
  return plans.filter(({ terms: { site_ids } }) => site_ids.length === 0 || site_ids.includes(siteId))
}

/** The plans that give the whole post: by their fee, and then by what this post costs. The first is its lowest plan. */
export function plansFor(shelf: Shelf, { siteId, path }: Placed): ShelfPlan[] {
  const readings = readingsOf(path)
  if (!readings) return []
  const microsOf = (plan: ShelfPlan): bigint => plan.priceOf(readings).micros
  return plansOfSite(shelf, siteId)
    .filter((plan) => plan.accessTo(readings) === 'whole')
    .toSorted((one, other) => compareFees(one, other) || Number(microsOf(one) - microsOf(other)))
}

/** What `isListed` says in SQL. */
export function isOnShow(shelf: Shelf, post: Placed & Pick<Post, 'isHidden' | 'removedAt'>): boolean {
  const readings = readingsOf(post.path)
  if (post.isHidden || post.removedAt || !readings) return false
  const plans = plansOfSite(shelf, post.siteId)
  return !plans.some((plan) => plan.forbids(readings)) || plans.some((plan) => plan.accessTo(readings))
}
