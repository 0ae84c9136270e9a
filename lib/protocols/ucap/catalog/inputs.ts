import { z } from 'zod'
import { languageField, POST_LIMITS } from '@/lib/catalog/posts/fields'
import { line, optionalLine, optionalProse, wholeNumber } from '@/lib/platform/fields'
import { currencyField } from '@/lib/pricing/money'

// Members that UCAP does not name are dropped, and null is as good as none.

export const PAGE = { usual: 10, max: 25 }
export const RECENCY_HOURS = { '24h': 24, '7d': 7 * 24, '30d': 30 * 24, '90d': 90 * 24 } as const
const MAX_TEXT_LENGTH = 1000
const MAX_CATEGORIES = 50
/** Room for the longest URL of a post, with every byte encoded. */
const MAX_ID_LENGTH = 3 * POST_LIMITS.url + 'url:'.length

/** A language model often fills in with an empty text what it means to leave out. */
export function unlessBlank<Field extends z.ZodType>(field: Field): z.ZodOptional<z.ZodType<z.output<Field> | null>> {
  const isBlank = (given: unknown): boolean => typeof given === 'string' && given.trim() === ''
  return z.preprocess((given) => (isBlank(given) ? null : given), field.nullable()).optional()
}

const amount = wholeNumber(0, Number.MAX_SAFE_INTEGER)
const price = z
  .object({
    min: amount.nullish().describe('In minor units, such as cents, a month.'),
    max: amount.nullish().describe('In minor units, such as cents, a month.'),
    currency: unlessBlank(currencyField).describe('ISO 4217. USD, unless nothing is sold in that.'),
  })
  .refine(({ min, max }) => (min ?? 0) <= (max ?? Infinity), { path: ['min'], error: 'It is more than max.' })

const filters = z.object({
  categories: z
    .array(optionalLine(POST_LIMITS.label))
    .max(MAX_CATEGORIES, `Give at most ${MAX_CATEGORIES}.`)
    .nullish()
    .describe('A post needs any one of them.'),
  price: price.nullish().describe('Of the cheapest plan that gives the post.'),
  language: unlessBlank(languageField).describe('BCP 47. en also finds en-GB.'),
  recency: unlessBlank(z.enum(['24h', '7d', '30d', '90d'])),
  tier_access: unlessBlank(z.enum(['free', 'paid', 'any'])),
})
export type Filters = z.output<typeof filters>

const context = z.object({
  language: unlessBlank(languageField),
  currency: unlessBlank(currencyField),
  country: unlessBlank(
    line(MAX_TEXT_LENGTH).regex(/^[a-zA-Z]{2}$/, 'Use an ISO 3166-1 code of two letters, such as GB.'),
  ),
  intent: optionalProse(MAX_TEXT_LENGTH).nullish(),
})
export type AgentContext = z.output<typeof context>

export const searchInput = z.object({
  query: optionalProse(MAX_TEXT_LENGTH).nullish().describe('Words that must all occur. Without any, the newest posts.'),
  filters: filters.nullish(),
  context: context.nullish(),
  pagination: z
    .object({
      limit: z.int().min(1, 'Use 1 or more.').nullish().describe(`${PAGE.usual} by default, and at most ${PAGE.max}.`),
      cursor: optionalLine(MAX_TEXT_LENGTH).nullish().describe('From the last page, with the same query and filters.'),
    })
    .nullish(),
})

export const lookUpInput = z.object({
  id: line(MAX_ID_LENGTH).describe('pub_{id}, post_{id}, slug:{slug}, ghost:{id}, patreon:{id} or url:{encoded URL}.'),
  context: context.nullish(),
})

export const readInput = z.object({
  publisher_id: line(MAX_TEXT_LENGTH).describe("The publication's slug or its pub_ id."),
  post_id: line(MAX_ID_LENGTH).describe("The post's id, or its slug."),
})

export const readByUrlInput = z.object({ url: line(MAX_ID_LENGTH) })
