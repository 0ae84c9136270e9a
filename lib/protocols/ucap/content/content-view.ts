import type { Copy } from '@/lib/catalog/posts/copy'
import type { Media } from '@/lib/catalog/posts/fields'
import type { Shelf, ShelfSite } from '@/lib/catalog/shelf'
import type { Reservation } from '@/lib/gate/passage'
import type { Contract } from '@/lib/licensing/contract'
import type { Use } from '@/lib/licensing/entitlement'
import { timeOrNull } from '@/lib/platform/fields'
import type { Post } from '@/lib/platform/generated/client'
import { authorOf, type Message, namesakeNotes, readingMinutes, updatedAt, withAlt } from '../catalog/post-views'

export interface Place {
  shelf: Shelf
  site: ShelfSite
  post: Post
  /** Other posts that answer to the name that was asked for. */
  namesakes: Post[]
}

export interface Content {
  content: { html: string; text: string; format: 'html'; is_excerpt: boolean; media: (Media & { alt?: string })[] }
  metadata: {
    id: string
    title: string
    url: string
    author: string | null
    published_at: string | null
    updated_at: string | null
    language: string | null
    category: string[]
    /** The plan that it was read under. */
    tier: string
    /** Of the whole post. */
    word_count: number
    reading_time_minutes: number
    made_by: string | null
    provenance: string | null
  }
  publisher: PublisherView
  attribution: { required: boolean; license: string; format: string }
  license: Contract & { id: string; uses: Use[] }
  messages: Message[]
}

export interface PublisherView {
  id: string
  name: string
  url: string
}

export function publisherView({ slug, name, url }: ShelfSite): PublisherView {
  return { id: slug, name, url }
}

export function contentView({ site, post, namesakes }: Place, copy: Copy, { license, standing }: Reservation): Content {
  const { id, title, url, language, wordCount, provenance } = post
  const { planSlug, planName, contract } = standing.part.segment
  const { html, text, isExcerpt } = copy
  const message = `Your ${planName} license gives an excerpt of this post: ${copy.wordCount} of its ${wordCount} words.`
  return {
    content: { html, text, format: 'html', is_excerpt: isExcerpt, media: copy.media.map(withAlt) },
    metadata: {
      id,
      title,
      url,
      author: authorOf(post),
      published_at: timeOrNull(post.publishedAt),
      updated_at: updatedAt(post),
      language,
      category: post.categories,
      tier: planSlug,
      word_count: wordCount,
      reading_time_minutes: readingMinutes(wordCount),
      made_by: post.madeBy,
      provenance,
    },
    publisher: publisherView(site),
    attribution: { required: contract.attribution_required, license: planName, format: creditLine(site, post) },
    license: { id: license.id, uses: standing.terms.uses, ...contract },
    messages: [
      ...(isExcerpt ? [{ type: 'warning', code: 'EXCERPT_ONLY', message } as const] : []),
      ...namesakeNotes(namesakes),
    ],
  }
}

/** Markdown, in which a title or a name stays text. */
function creditLine(site: ShelfSite, post: Post): string {
  const asText = (text: string): string => text.replace(/[\\[\]<>*_`]/g, '\\$&')
  const target = post.url.replace(/[()\\]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
  return `Source: [${asText(post.title)}](${target}) by ${asText(authorOf(post) ?? site.name)}`
}
