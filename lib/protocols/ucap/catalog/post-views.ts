import type { PublicMedia } from '@/lib/catalog/posts/merge'
import { plansFor, type Shelf, type ShelfSite } from '@/lib/catalog/shelf'
import { timeOrNull } from '@/lib/platform/fields'
import type { Post } from '@/lib/platform/generated/client'

const WORDS_PER_MINUTE = 230

export interface Message {
  type: 'info' | 'warning' | 'error'
  code: string
  message: string
  severity?: 'recoverable'
}

export interface Teaser {
  text: string
  word_count: number
  format: 'text'
}

export interface PostView {
  id: string
  external_id: string | null
  title: string
  author: string | null
  excerpt: string
  teaser: Teaser
  published_at: string | null
  updated_at: string | null
  /** Null if no plan on sale gives all of it. */
  min_tier: string | null
  category: string[]
  language: string | null
  media: (PublicMedia & { alt?: string })[]
  word_count: number
  reading_time_minutes: number
  content_url: string
  metadata: { source_url: string; slug: string; authors: string[]; made_by: string | null; provenance: string | null }
}

export interface PublicationName {
  id: string
  slug: string
  title: string
}

export function publicationName({ slug, name }: ShelfSite): PublicationName {
  return { id: `pub_${slug}`, slug, title: name }
}

export function authorOf({ authors }: Post): string | null {
  return authors.join(', ') || null
}

export function teaserOf({ teaser, teaserWords }: Post): Teaser {
  return { text: teaser, word_count: teaserWords, format: 'text' }
}

export function readingMinutes(wordCount: number): number {
  return Math.ceil(wordCount / WORDS_PER_MINUTE)
}

export function updatedAt({ modifiedAt, publishedAt }: Post): string | null {
  return timeOrNull(modifiedAt ?? publishedAt)
}

/** UCAP calls an image's title its `alt`. */
export function withAlt<Media extends { type: string; title?: string }>(media: Media): Media & { alt?: string } {
  return media.type === 'image' ? { ...media, alt: media.title ?? '' } : media
}

export function namesakeNotes(namesakes: Post[]): Message[] {
  const message = `Other posts answer to this id too: ${namesakes.map(({ id }) => id).join(', ')}.`
  return namesakes.length > 0 ? [{ type: 'warning', code: 'AMBIGUOUS_ID', message }] : []
}

/** Only what anyone may know. */
export function postView(shelf: Shelf, site: ShelfSite, post: Post): PostView {
  const { id, platform, externalId, title, excerpt, language, slug, authors, madeBy, provenance } = post
  return {
    id,
    external_id: platform && externalId ? `${platform}:${externalId}` : externalId,
    title,
    author: authorOf(post),
    excerpt,
    teaser: teaserOf(post),
    published_at: timeOrNull(post.publishedAt),
    updated_at: updatedAt(post),
    min_tier: plansFor(shelf, post)[0]?.slug ?? null,
    category: post.categories,
    language,
    media: (post.media as PublicMedia[]).map(withAlt),
    word_count: post.wordCount,
    reading_time_minutes: readingMinutes(post.wordCount),
    content_url: `/v1/content/${site.slug}/${id}`,
    metadata: { source_url: post.url, slug, authors, made_by: madeBy, provenance },
  }
}
