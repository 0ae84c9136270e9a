import { z } from 'zod'
import { optionalLine, optionalProse } from '@/lib/platform/fields'
import { claimsField } from '../extensions/loyalty'

// UCP's objects are open, so unknown members are dropped. Null counts as left out.

export const DEFAULT_PAGE_SIZE = 10
export const MAX_PAGE_SIZE = 50
export const MAX_LOOKUP_IDS = 50
const MAX_CATEGORIES = 50
const MAX_OPTIONS = 20

const AMOUNT = 'Use a whole number of minor units, such as 50000 for $500.00.'
const amountField = z.int(AMOUNT).min(0, AMOUNT).nullish()
const nameField = optionalLine(200)
const idField = z.string().max(500, 'Use at most 500 characters.')

const filtersField = z
  .object({
    categories: z
      .array(nameField)
      .max(MAX_CATEGORIES, `Give at most ${MAX_CATEGORIES} categories.`)
      .nullish()
      .describe('Any of: ai-train, ai-input, ai-index, search, bulk, free, trial, metered, site:<id>.'),
    price: z
      .object({ min: amountField, max: amountField })
      .refine(({ min, max }) => (min ?? 0) <= (max ?? Number.POSITIVE_INFINITY), 'min is above max.')
      .nullish()
      .describe("The fee for one interval, in minor units of context.currency. Charges for usage don't count."),
  })
  .nullish()
export type Filters = z.output<typeof filtersField>

const shared = z.object({
  filters: filtersField,
  context: z
    .object({ currency: nameField.toUpperCase().nullish().describe('ISO 4217.'), eligibility: claimsField })
    .nullish(),
})
export type SharedInput = z.output<typeof shared>

export const searchInput = shared.extend({
  query: optionalProse(1000)
    .nullish()
    .describe('Words such as "training", "RAG", "bulk" or a site\'s name. * lists all.'),
  pagination: z
    .object({
      cursor: z.string().max(500).nullish().describe('From the previous page of the same search.'),
      limit: z.int().min(1).nullish().describe(`${DEFAULT_PAGE_SIZE} if left out, and at most ${MAX_PAGE_SIZE}.`),
    })
    .nullish(),
})

export const lookupInput = shared.extend({
  ids: z.array(idField).min(1, 'Give at least one id.').describe(`Up to ${MAX_LOOKUP_IDS} product or variant ids.`),
})

export const productInput = shared.extend({
  id: idField.describe('A product or variant id.'),
  selected: z
    .array(z.object({ name: nameField, label: nameField, id: nameField.nullish() }))
    .max(MAX_OPTIONS, `Give at most ${MAX_OPTIONS} options.`)
    .refine((all) => new Set(all.map(({ name }) => name.toLowerCase())).size === all.length, 'Name each option once.')
    .nullish()
    .describe('The one option is Billing, which is Monthly or Yearly.'),
  preferences: z.array(nameField).max(MAX_OPTIONS, `Give at most ${MAX_OPTIONS} options.`).nullish(),
})
