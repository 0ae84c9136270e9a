import { hash } from 'node:crypto'
import type { Post, PostBody } from '@/lib/platform/generated/client'
import { countWords } from '@/lib/renditions/words'
import { type PostAddress, slugOfAddress } from './address'
import type { Draft } from './draft'
import { MEDIA_TYPES, type Media, mediaInput } from './fields'
import { previewsOf } from './previews'

export type StoredPost = Post & { body: PostBody | null }

/** The public may know that a post has sound or film, but not where it is or what is said. */
export type PublicMedia = Omit<Media, 'url' | 'transcript' | 'transcript_url'> & {
  url?: string
  has_transcript: boolean
  transcript_words?: number
}

type Bookkeeping = 'id' | 'siteId' | 'revision' | 'isHidden' | 'removedAt' | 'createdAt' | 'changedAt'

export interface Merged {
  post: Omit<Post, Bookkeeping | 'media' | 'otherReadings'> & PostAddress & { media: PublicMedia[] }
  body: Omit<PostBody, 'postId' | 'media'> & { media: Media[] }
}

function either<Value>(given: Value | undefined, stored: Value | undefined): Value | null {
  return given === undefined ? (stored ?? null) : given
}

function forPublic({ url, transcript, transcript_url, ...media }: Media): PublicMedia {
  return {
    ...media,
    ...(media.type === 'image' && { url }),
    has_transcript: Boolean(transcript || transcript_url),
    ...(transcript && { transcript_words: countWords(transcript) }),
  }
}

/** The rows for a draft, laid over what is stored. */
export function mergePost(draft: Draft, old: StoredPost | undefined, teaserWords: number): Merged {
  const { address } = draft
  const body = {
    html: draft.body?.html ?? old?.body?.html ?? '',
    text: draft.body?.text ?? old?.body?.text ?? '',
    media: draft.media ?? (old?.body?.media as Media[] | undefined) ?? [],
    writtenExcerpt: either(draft.excerpt, old?.body?.writtenExcerpt) || null,
    writtenTeaser: either(draft.teaser, old?.body?.writtenTeaser) || null,
  }
  const title = either(draft.title, old?.isUntitled ? null : old?.title) || null
  const facts = {
    slug: (
      either(draft.slug, old?.addressKey === address.addressKey ? old.slug : null) || slugOfAddress(address)
    ).toLowerCase(),
    authors: draft.authors ?? old?.authors ?? [],
    publishedAt: either(draft.published_at, old?.publishedAt),
    modifiedAt: either(draft.modified_at, old?.modifiedAt),
    language: either(draft.language, old?.language),
    categories: draft.categories ?? old?.categories ?? [],
    madeBy: either(draft.made_by, old?.madeBy),
    provenance: either(draft.provenance, old?.provenance),
  }
  const written = { title, excerpt: body.writtenExcerpt, teaser: body.writtenTeaser }
  const transcripts = body.media.flatMap(({ transcript }) => transcript || [])
  const previews = previewsOf(body.text, written, teaserWords, transcripts)
  // Postgres does not keep the order of an object's members.
  const media = body.media.map((one) => mediaInput.keyof().options.map((field) => one[field]))
  const has = new Set([...body.media.map(({ type }) => type), body.text && 'text'])
  const post = {
    ...address,
    ...facts,
    ...previews,
    title: previews.title || facts.slug || address.path,
    isUntitled: title === null,
    platform: either(draft.platform, old?.platform),
    externalId: either(draft.external_id, old?.externalId),
    wordCount: countWords(body.text),
    media: body.media.map(forPublic),
    mediaTypes: MEDIA_TYPES.filter((type) => has.has(type)),
    contentHash: hash('sha256', JSON.stringify([address.url, title, facts, body.html, media]), 'hex'),
  }
  return { post, body }
}
