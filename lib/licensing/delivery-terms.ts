import { z } from 'zod'
import { patternField, wholeNumber } from '@/lib/platform/fields'

export const COUNTED_ON = ['delivery', 'admission'] as const
const MAX_EXCERPT_PATTERNS = 500
export const MAX_EXCERPT_WORDS = 1000

/** How content is handed over, and when it counts. */
export const deliveryView = z
  .object({
    counted_on: z.enum(COUNTED_ON),
    ask_first: z.boolean(),
    excerpt_paths: z.array(z.string()),
    excerpt_words: z.int(),
    watermark: z.boolean(),
    bulk: z.boolean(),
  })
  .meta({ id: 'Delivery' })
export type DeliveryTerms = z.output<typeof deliveryView>

export const deliveryInput = z.strictObject({
  counted_on: z
    .enum(COUNTED_ON)
    .default('delivery')
    .describe('With admission, a request may count as soon as it is let in. Forward auth serves only such licenses.'),
  ask_first: z.boolean().default(false).describe('Every request must accept its price in a header.'),
  excerpt_paths: z
    .array(patternField)
    .max(MAX_EXCERPT_PATTERNS, `Give at most ${MAX_EXCERPT_PATTERNS} paths.`)
    .transform((paths) => [...new Set(paths)])
    .prefault([])
    .describe('Given as excerpts only. Where an allowed path matches too, the longer pattern counts.'),
  excerpt_words: wholeNumber(1, MAX_EXCERPT_WORDS).default(100),
  watermark: z.boolean().default(false).describe('Markdown and text carry an invisible mark that names the license.'),
  bulk: z.boolean().default(false).describe("The license may download the catalog's posts in bulk."),
})

export const NOT_ALL_BY_REQUEST =
  'Asking first needs a price per request, and none per GB or for overage, which cannot be named beforehand.'
