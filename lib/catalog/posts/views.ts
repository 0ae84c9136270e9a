import { z } from 'zod'
import { readingsOf } from '@/lib/licensing/path-readings'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import type { Post } from '@/lib/platform/generated/client'
import { toDecimal } from '@/lib/pricing/money'
import { priceView } from '@/lib/pricing/price'
import { isOnShow, plansFor, type Shelf } from '../shelf'
import { MAKERS, MEDIA_TYPES, type Media, mediaInput } from './fields'
import type { StoredPost } from './merge'

const lowestPlanView = z.object({
  slug: z.string(),
  name: z.string(),
  price: priceView.describe("The plan's, with `per_request` as it is for this post, and so no `paths`."),
})

/** What anyone may see. */
const shownPostView = z.object({
  id: z.string(),
  site: z.string().describe('Its slug.'),
  url: z.string(),
  title: z.string(),
  authors: z.array(z.string()),
  published_at: timeView.nullable(),
  modified_at: timeView.nullable(),
  language: z.string().nullable(),
  categories: z.array(z.string()),
  excerpt: z.string(),
  teaser: z.string(),
  is_teaser_automatic: z.boolean(),
  word_count: z.int(),
  media_types: z.array(z.enum(MEDIA_TYPES)),
  lowest_plan: lowestPlanView.nullable().describe('The cheapest plan on sale that gives all of it.'),
})
export type ShownPost = z.output<typeof shownPostView>

export const postView = shownPostView
  .extend({
    path: z.string().describe("What the plans' paths are matched against."),
    slug: z.string(),
    platform: z.string().nullable(),
    external_id: z.string().nullable(),
    teaser_words: z.int(),
    made_by: z.enum(MAKERS).nullable(),
    provenance: z.string().nullable(),
    is_hidden: z.boolean(),
    is_listed: z.boolean().describe('False if it is hidden, or if a plan on sale forbids it and none gives it.'),
    created_at: timeView,
    changed_at: timeView,
  })
  .meta({ id: 'Post' })
export type PostView = z.output<typeof postView>

export const wholePostView = postView
  .extend({ html: z.string().describe('Sanitised.'), text: z.string(), media: z.array(mediaInput) })
  .meta({ id: 'WholePost' })
export type WholePostView = z.output<typeof wholePostView>

function lowestPlanOf(shelf: Shelf, post: Post): ShownPost['lowest_plan'] {
  const [plan] = plansFor(shelf, post)
  const readings = readingsOf(post.path)
  if (!plan || !readings) return null
  const per_request = toDecimal(plan.priceOf(readings).micros, plan.price.currency)
  return { slug: plan.slug, name: plan.name, price: { ...plan.price, per_request, paths: [] } }
}

export function toShownPost(shelf: Shelf, post: Post): ShownPost {
  const { id, url, title, authors, language, categories, excerpt, teaser } = post
  return {
    id,
    site: shelf.sites.find((site) => site.id === post.siteId)?.slug ?? post.siteId,
    url,
    title,
    authors,
    published_at: timeOrNull(post.publishedAt),
    modified_at: timeOrNull(post.modifiedAt),
    language,
    categories,
    excerpt,
    teaser,
    is_teaser_automatic: post.teaserLimit !== null,
    word_count: post.wordCount,
    media_types: post.mediaTypes as ShownPost['media_types'],
    lowest_plan: lowestPlanOf(shelf, post),
  }
}

export function toPostView(shelf: Shelf, post: Post): PostView {
  return {
    ...toShownPost(shelf, post),
    path: post.path,
    slug: post.slug,
    platform: post.platform,
    external_id: post.externalId,
    teaser_words: post.teaserWords,
    made_by: post.madeBy as PostView['made_by'],
    provenance: post.provenance,
    is_hidden: post.isHidden,
    is_listed: isOnShow(shelf, post),
    created_at: post.createdAt.toISOString(),
    changed_at: post.changedAt.toISOString(),
  }
}

export function toWholePostView(shelf: Shelf, post: StoredPost): WholePostView {
  const { html = '', text = '', media = [] } = post.body ?? {}
  return { ...toPostView(shelf, post), html, text, media: media as Media[] }
}
