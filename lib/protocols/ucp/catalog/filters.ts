import type { ShelfSite } from '@/lib/catalog/shelf'
import { minorUnitMicros } from '@/lib/pricing/money'
import type { Message } from '../wire/messages'
import { type Buyer, feeFor } from './buyer'
import { type Category, coversSite, type Entry } from './entries'
import type { Filters, SharedInput } from './inputs'

export const SITE_CATEGORY = 'site:'

export interface Filtered {
  kept: Entry[]
  /** Those among them whose fee could not be held against the price filter. */
  uncompared: Set<Entry>
}

export function hasPriceFilter(filters: Filters): boolean {
  return typeof (filters?.price?.min ?? filters?.price?.max) === 'number'
}

export function categoriesFor({ categories }: Entry, buyer: Buyer): Category[] {
  return categories.filter((category) => category !== 'trial' || !buyer.hasHadTrial)
}

export function applyFilters(
  entries: readonly Entry[],
  sites: readonly ShelfSite[],
  buyer: Buyer,
  { filters, context }: SharedInput,
): Filtered {
  const wanted = new Set(filters?.categories?.map((category) => category.toLowerCase()))
  const siteIds = new Set(sites.filter(({ slug }) => wanted.has(SITE_CATEGORY + slug)).map(({ id }) => id))
  const inCategory = entries.filter(
    (entry) =>
      wanted.size === 0 || categoriesFor(entry, buyer).some((one) => wanted.has(one)) || coversSite(entry, siteIds),
  )
  const uncompared = new Set<Entry>()
  if (!hasPriceFilter(filters)) return { kept: inCategory, uncompared }

  const [min, max] = [filters?.price?.min ?? 0, filters?.price?.max ?? Number.POSITIVE_INFINITY]
  const currencies = new Set(entries.map(({ quoted }) => quoted.price.currency))
  const kept = inCategory.filter((entry) => {
    const { currency } = entry.quoted.price
    const fee = feeFor(entry, buyer).totalMicros / minorUnitMicros(currency)
    const isSameCurrency = context?.currency ? context.currency === currency : currencies.size === 1
    // Nothing is the same amount in every currency.
    const needsNoRate = fee === 0n || max === 0 || (min === 0 && max === Number.POSITIVE_INFINITY)
    if (isSameCurrency || needsNoRate) return min <= fee && fee <= max
    uncompared.add(entry)
    return true
  })
  return { kept, uncompared }
}

/** UCP lets a seller that converts no currencies leave the filter aside, if it says so. */
export function filterMessages(shown: readonly Entry[], { uncompared }: Filtered): Message[] {
  const currencies = new Set(shown.filter((entry) => uncompared.has(entry)).map(({ quoted }) => quoted.price.currency))
  if (currencies.size === 0) return []
  const content =
    `The price filter was not applied to the plans in ${[...currencies].join(', ')}: ` +
    'it counts only for those in context.currency, and no currency is converted.'
  return [{ type: 'warning', code: 'price_filter_ignored', content }]
}
