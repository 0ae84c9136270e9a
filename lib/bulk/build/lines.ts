import { hash } from 'node:crypto'
import { copyOf } from '@/lib/catalog/posts/copy'
import type { ShelfSite } from '@/lib/catalog/shelf'
import { timeOrNull } from '@/lib/platform/fields'
import type { BulkEntry, Post, PostBody } from '@/lib/platform/generated/client'
import { toLine } from '../packing'
import type { Extent } from '../terms'
import type { Job } from './job'

export const LINE_FIELDS = {
  id: true,
  siteId: true,
  url: true,
  path: true,
  query: true,
  title: true,
  authors: true,
  publishedAt: true,
  modifiedAt: true,
  language: true,
  categories: true,
  madeBy: true,
  provenance: true,
  contentHash: true,
  isHidden: true,
} as const

interface Given {
  post: Pick<Post, keyof typeof LINE_FIELDS>
  body: Pick<PostBody, 'html' | 'text' | 'media'>
  site: ShelfSite
  extent: Extent
  version: string
}

export interface PostLine {
  line: Buffer
  /** Names what is paid for: the body and media that the license gets, but no watermark, title, date or address. */
  goods: string
}

export function postLine({ segment, mark }: Job, { post, body, site, extent, version }: Given): PostLine {
  const copy = copyOf(body, { delivery: segment.entitlement.delivery, isExcerpt: extent.excerptWords !== null, mark })
  const credit = [post.title, post.authors.join(', '), site.name, post.url].filter(Boolean).join(' · ')
  const line = toLine({
    type: 'post',
    id: post.id,
    version,
    site: site.slug,
    url: post.url,
    title: post.title,
    authors: post.authors,
    published_at: timeOrNull(post.publishedAt),
    modified_at: timeOrNull(post.modifiedAt),
    language: post.language,
    categories: post.categories,
    made_by: post.madeBy,
    provenance: post.provenance,
    is_excerpt: copy.isExcerpt,
    word_count: copy.wordCount,
    text: copy.text,
    html: copy.html,
    media: copy.media,
    attribution: { required: segment.contract.attribution_required, text: credit },
  })
  const media = copy.isExcerpt ? copy.media.map(({ url }) => url) : body.media
  return { line, goods: hash('sha256', JSON.stringify([copy.html, media]), 'hex').slice(0, 32) }
}

/** It does not say why: that a post was hidden is the publisher's own business. */
export function removalLine({ postId, url }: Pick<BulkEntry, 'postId' | 'url'>): Buffer {
  return toLine({ type: 'removal', id: postId, url })
}
