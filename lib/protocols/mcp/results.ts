import { z } from 'zod'
import { offerView } from '../ucap/subscriptions/offers'

// What clients are told of the catalog's results. They check each result against it, after a read has been billed, so
// it names what a model needs and leaves the rest open.

const text = z.string()
const messages = z.array(z.looseObject({ type: text, code: text, message: text }))

const publication = z.looseObject({
  id: text.describe('The publisher_id for read_content and subscribe.'),
  slug: text,
  title: text,
  tiers: z.array(z.looseObject({ id: text, name: text })).optional(),
})

const post = z.looseObject({
  id: text.describe('The post_id for read_content.'),
  title: text,
  excerpt: text,
  teaser: z.looseObject({ text, word_count: z.int() }),
  published_at: text.nullable(),
  word_count: z.int(),
})

export const searchResult = z.looseObject({
  results: z.array(
    z.looseObject({
      type: z.enum(['publication', 'post']),
      publication,
      post: post.optional(),
      relevance_score: z.number(),
    }),
  ),
  pagination: z.looseObject({
    total: z.int(),
    limit: z.int(),
    cursor: text.nullable().describe('Null on the last page.'),
  }),
  messages,
})

export const itemResult = z.looseObject({
  type: z.enum(['publication', 'post', 'error']).describe('error: nothing has this id.'),
  publication: publication.nullable(),
  post: post.nullish(),
  messages,
})

export const readResult = z.looseObject({
  status: z.enum(['ok', 'payment_required']),
  content: z.looseObject({ html: text, text }).optional().describe('If ok.'),
  metadata: z.looseObject({ id: text, title: text, url: text }).optional(),
  attribution: z.looseObject({ required: z.boolean(), format: text.describe('The credit to show.') }).optional(),
  teaser: z.looseObject({ title: text, text }).optional().describe('If payment is required.'),
  offers: z.array(offerView.partial({ expires_at: true }).loose()).optional(),
  message: text.optional(),
})
