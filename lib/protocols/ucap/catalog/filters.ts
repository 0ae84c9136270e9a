import { allOf, anyOf, isCovered } from '@/lib/catalog/coverage'
import { categoryKey, languageKey } from '@/lib/catalog/search/entry'
import { foldText } from '@/lib/catalog/search/fold'
import type { ShelfPlan, ShelfSite } from '@/lib/catalog/shelf'
import { HOUR_MS } from '@/lib/platform/clock'
import { Prisma } from '@/lib/platform/generated/client'
import { isFree } from '@/lib/pricing/price'
import { type Filters, RECENCY_HOURS } from './inputs'
import { monthlyAmount, type Publication } from './publications'

const WITHOUT_SPACES = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u

/** A post passes if one of `wanted` gives it, and none of `cheaper` does. */
export interface PlanChoice {
  wanted: ShelfPlan[]
  cheaper: ShelfPlan[]
}

/** Null if the filters say nothing of plans. A free plan is free in every currency. */
export function choosePlans(plans: ShelfPlan[], { price: range, tier_access }: Filters): PlanChoice | null {
  const hasRange = [range?.min, range?.max, range?.currency].some((bound) => bound !== undefined && bound !== null)
  if (!hasRange && (tier_access ?? 'any') === 'any') return null
  const currencies = plans.filter(({ price }) => !isFree(price)).map(({ price }) => price.currency)
  const currency = range?.currency ?? (currencies.includes('USD') ? 'USD' : currencies[0])
  const [min, max] = [range?.min ?? 0, range?.max ?? Infinity]

  const comparable = plans.filter(({ price }) => !hasRange || isFree(price) || price.currency === currency)
  const isTooCheap = ({ price }: ShelfPlan): boolean =>
    monthlyAmount(price) < min || (tier_access === 'paid' && isFree(price))
  // A plan with no fee may still charge for each request.
  const isTooDear = ({ price }: ShelfPlan): boolean =>
    monthlyAmount(price) > max || ((tier_access === 'free' || max === 0) && !isFree(price))
  return {
    wanted: comparable.filter((plan) => !isTooCheap(plan) && !isTooDear(plan)),
    cheaper: comparable.filter(isTooCheap),
  }
}

export function isOnPlans(choice: PlanChoice | null): Prisma.Sql {
  if (!choice) return allOf([])
  const isGivenBy = (plans: ShelfPlan[]): Prisma.Sql => anyOf(plans.map(({ terms }) => isCovered(terms, 'whole')))
  return Prisma.sql`(${isGivenBy(choice.wanted)} AND NOT ${isGivenBy(choice.cheaper)})`
}

export function publishedFrom({ recency }: Filters, nowMs: number): Date | undefined {
  return recency ? new Date(nowMs - RECENCY_HOURS[recency] * HOUR_MS) : undefined
}

/** Each filter must find some post of the site's, though not the same one. */
export function passes({ tally }: Publication, filters: Filters, choice: PlanChoice | null, nowMs: number): boolean {
  const categories = new Set(filters.categories?.map(categoryKey).filter(Boolean))
  const [language, from] = [languageKey(filters.language ?? ''), publishedFrom(filters, nowMs)]
  return (
    (categories.size === 0 || tally.categories.some((own) => categories.has(categoryKey(own)))) &&
    (!language || tally.languages.some((own) => `${languageKey(own)}-`.startsWith(`${language}-`))) &&
    (!from || (tally.latestAt !== null && tally.latestAt >= from)) &&
    (!choice || choice.wanted.some(({ id }) => tally.postsByPlan.get(id)))
  )
}

/** Each word must be in the site's name or slug, unless the query is one of its hosts. */
export function isNamedBy({ name, slug, hosts }: ShelfSite, query: string): boolean {
  if (query === '' || hosts.includes(query.toLowerCase())) return true
  const [wanted, own] = [wordsOf(query), wordsOf(`${name} ${slug}`)]
  const isIn = (word: string): boolean => (WITHOUT_SPACES.test(word) ? own.join(' ') : own).includes(word)
  return wanted.length > 0 && wanted.every(isIn)
}

function wordsOf(text: string): string[] {
  return foldText(text).match(/[\p{L}\p{N}\p{M}]+/gu) ?? []
}
