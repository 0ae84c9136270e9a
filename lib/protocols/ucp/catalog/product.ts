import type { PublisherView } from '@/lib/licensing/publisher'
import { formatMicros } from '@/lib/pricing/money'
import type { DescribedPlan } from '../extensions/described-plan'
import { licenseWords, offerWords, priceLine } from '../extensions/plan-words'
import { toMinorUnits } from '../wire/amounts'
import { variantIdOf } from '../wire/item-ids'
import { type Buyer, feeFor } from './buyer'
import type { Entry } from './entries'
import { categoriesFor, SITE_CATEGORY } from './filters'

// A product is the same in both versions.

export const OPTION = 'Billing'
export const INTERVAL_LABELS = { month: 'Monthly', year: 'Yearly' }
const MAX_SITE_CATEGORIES = 20

export interface Product {
  variants: [object]
}

export function productOf(entry: Entry, plan: DescribedPlan, buyer: Buyer, seller: PublisherView | null): Product {
  const { slug, name, url } = plan
  const { currency, interval } = plan.price
  const [ownMicros, listMicros] = [feeFor(entry, buyer).totalMicros, feeFor(entry).totalMicros]
  const priceOf = (micros: bigint): object => ({ amount: toMinorUnits(micros, currency), currency })
  const [price, listPrice] = [priceOf(ownMicros), ownMicros < listMicros ? priceOf(listMicros) : undefined]
  const relief = listPrice
    ? ` With your discounts, the first ${interval}'s fee is ${formatMicros(ownMicros, currency)}.`
    : ''
  const offer = offerWords(plan) + relief
  const label = INTERVAL_LABELS[interval]
  const sites = plan.sites.slice(0, MAX_SITE_CATEGORIES).map((site) => SITE_CATEGORY + site.slug)

  const variant = {
    id: variantIdOf(slug, interval),
    title: `${name}: ${priceLine(plan.price)}`,
    description: { plain: offer },
    price,
    list_price: listPrice,
    availability: { available: true },
    options: [{ name: OPTION, id: interval, label }],
    seller: { name: seller?.name, links: [{ type: 'terms_of_service', url, title: `Terms of ${name}` }] },
  }
  const product = {
    id: slug,
    handle: slug,
    title: name,
    description: { plain: [plan.description, offer, licenseWords(plan)].filter(Boolean).join('\n\n') },
    url,
    categories: [...categoriesFor(entry, buyer), ...sites].map((value) => ({ value, taxonomy: 'merchant' })),
    price_range: { min: price, max: price },
    list_price_range: listPrice && { min: listPrice, max: listPrice },
    options: [{ name: OPTION, values: [{ id: interval, label }] }],
  }
  return { ...product, variants: [variant] }
}
