import { plansOfSite, type Shelf, type ShelfPlan, type ShelfSite } from '@/lib/catalog/shelf'
import type { Services } from '@/lib/platform/context'
import { minorUnitMicros, roundToMinorUnit } from '@/lib/pricing/money'
import { isFree, type Price, yearlyFeeMicros } from '@/lib/pricing/price'
import { featuresOf, type TierPrice, tierPriceOf } from '../subscriptions/tier'
import type { AgentContext } from './inputs'
import { type Message, type PublicationName, publicationName } from './post-views'
import { type Tally, tallyOf } from './tallies'

const DESCRIBED_CATEGORIES = 5

export interface TierView {
  id: string
  name: string
  description: string
  price: TierPrice
  features: string[]
  post_count: number
}

export interface PublicationView extends PublicationName {
  description: string
  url: string
  category: string | null
  /** Null if no plan is on sale. */
  price: { min: number; max: number; currency: string; interval: 'month' } | null
  media: { type: 'image'; url: string; alt: string }[]
  tiers: TierView[]
  post_count: number
  language: string | null
  created_at: string
  metadata: { publisher_name: string | null; categories: string[] }
}

/** A site with all that is told of it. */
export interface Publication {
  view: PublicationView
  plans: ShelfPlan[]
  tally: Tally
}

export async function loadPublications(services: Services, shelf: Shelf, sites: ShelfSite[]): Promise<Publication[]> {
  if (sites.length === 0) return []
  const { db, config } = services
  const [catalog, publisher] = await Promise.all([
    db.catalog.findFirst({ select: { revision: true } }),
    db.publisher.findFirst({ select: { name: true, logoType: true } }),
  ])
  const logo = { type: 'image', url: `${config.portalUrl}/logo`, alt: publisher?.name ?? '' } as const
  const publications: Publication[] = []
  // One at a time, so that counting many sites leaves the others their connections.
  for (const site of sites) {
    const [plans, tally] = [plansOfSite(shelf, site.id), await tallyOf(services, shelf, site, catalog?.revision ?? 0n)]
    const categories = tally.categories.slice(0, DESCRIBED_CATEGORIES)
    const view = {
      ...publicationName(site),
      description: `Posts from ${site.name}${categories.length > 0 ? `, on ${categories.join(', ')}` : ''}.`,
      url: site.url,
      category: categories[0] ?? null,
      price: priceRange(plans),
      media: publisher?.logoType ? [logo] : [],
      tiers: plans.map((plan) => tierView(plan, tally)),
      post_count: tally.posts,
      language: tally.languages[0] ?? null,
      created_at: site.createdAt.toISOString(),
      metadata: { publisher_name: publisher?.name ?? null, categories },
    }
    publications.push({ view, plans, tally })
  }
  return publications
}

function tierView(plan: ShelfPlan, { postsByPlan }: Tally): TierView {
  const { id, slug, name, description, price } = plan
  const post_count = postsByPlan.get(id) ?? 0
  return { id: slug, name, description, price: tierPriceOf(price), features: featuresOf(plan), post_count }
}

/** In minor units. A yearly fee counts as a twelfth. */
export function monthlyAmount(price: Price): number {
  return Number(roundToMinorUnit(yearlyFeeMicros(price), price.currency, 12n) / minorUnitMicros(price.currency))
}

/** Amounts in different currencies cannot be compared, so the currency is that of the cheapest plan that is paid for. */
function priceRange(plans: ShelfPlan[]): PublicationView['price'] {
  const currency = (plans.find(({ price }) => !isFree(price)) ?? plans[0])?.price.currency
  if (!currency) return null
  const amounts = plans
    .filter(({ price }) => price.currency === currency || isFree(price))
    .map(({ price }) => monthlyAmount(price))
  return { min: Math.min(...amounts), max: Math.max(...amounts), currency, interval: 'month' }
}

export function currencyNotes({ plans }: Shelf, context: AgentContext | null | undefined): Message[] {
  const wanted = context?.currency
  if (!wanted || plans.every(({ price }) => price.currency === wanted || isFree(price))) return []
  const message = `Prices are in the currencies that they are charged in, and are not converted to ${wanted}.`
  return [{ type: 'info', code: 'CURRENCY_NOT_CONVERTED', message }]
}
