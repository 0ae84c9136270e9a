import { z } from 'zod'
import type { Entitlement, Use } from '@/lib/licensing/entitlement'
import { minorUnitMicros, roundToMinorUnit, toMicros } from '@/lib/pricing/money'
import { chargesForUsage, describePrice, isFree, type Price } from '@/lib/pricing/price'

// A plan as UCAP tells it. UCAP's price is only a fee, so any other charge also leads the features, which agents show.

export const tierPriceView = z.object({
  amount: z.int().describe('The fee, in minor units such as cents.'),
  currency: z.string(),
  interval: z.enum(['month', 'year']),
  usage: z.array(z.string()).optional().describe('What is charged besides the fee, in words.'),
})
export type TierPrice = z.output<typeof tierPriceView>

const MAX_PATHS_NAMED = 10

const USE_WORDS: Record<Use, string> = {
  all: 'any use',
  'ai-all': 'any AI use',
  'ai-train': 'AI training',
  'ai-input': 'AI answers',
  'ai-index': 'AI indexing',
  search: 'search',
}

export function tierPriceOf(price: Price): TierPrice {
  const { base, currency, interval } = price
  const amount = Number(roundToMinorUnit(toMicros(base), currency) / minorUnitMicros(currency))
  return { amount, currency, interval, ...(chargesForUsage(price) && { usage: usageOf(price) }) }
}

function usageOf(price: Price): string[] {
  return describePrice({ ...price, base: '0' })
}

export function featuresOf({
  price,
  terms,
  trialDays,
}: {
  price: Price
  terms: Entitlement
  trialDays: number
}): string[] {
  const hasTrial = trialDays > 0 && !isFree(price)
  return [...chargesOf(price), ...(hasTrial ? [`A trial of ${trialDays} days, once`] : []), ...allowancesOf(terms)]
}

export function chargesOf(price: Price): string[] {
  if (!chargesForUsage(price)) return []
  const paid = price.prepaid ? 'paid from prepaid credit' : 'billed after each month'
  return [`Usage is charged, and ${paid}: ${some(usageOf(price), '; ')}`]
}

export function allowancesOf({ allowed_paths, forbidden_paths, uses, quota, delivery }: Entitlement): string[] {
  const paths = allowed_paths.includes('*') ? 'All posts' : `Posts under ${some(allowed_paths)}`
  const beyond = quota?.on_exceed === 'block' ? 'and no more' : 'then overage'
  return [
    forbidden_paths.length > 0 ? `${paths}, with exceptions` : paths,
    delivery.excerpt_paths.length > 0 && `Some posts only as excerpts of ${delivery.excerpt_words} words`,
    quota && `${quota.requests.toLocaleString('en-US')} requests a month, ${beyond}`,
    `For ${uses.map((use) => USE_WORDS[use]).join(', ')}`,
  ].filter((line) => typeof line === 'string')
}

export function some(parts: string[], separator = ', '): string {
  const rest = parts.length - MAX_PATHS_NAMED
  return [...parts.slice(0, MAX_PATHS_NAMED), ...(rest > 0 ? [`and ${rest} more`] : [])].join(separator)
}
