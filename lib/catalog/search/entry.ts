import type { Post, PostBody } from '@/lib/platform/generated/client'
import { foldText } from './fold'
import { vectorOf } from './lexemes'

type Copied = 'id' | 'siteId' | 'reading' | 'folded' | 'otherReadings' | 'isHidden' | 'publishedAt' | 'mediaTypes'
type Read = 'title' | 'authors' | 'categories' | 'excerpt' | 'teaser' | 'language' | 'modifiedAt'
export type Indexable = Pick<Post, Copied | Read> & { body: Pick<PostBody, 'text' | 'media'> | null }

export interface SearchEntry extends Pick<Post, Copied> {
  sortMs: number
  language: string | null
  categoryKeys: string[]
  terms: string
}

/** Folding can make a text many times longer, and an index takes no long key. */
const MAX_KEY_LENGTH = 400

export function categoryKey(category: string): string {
  return foldText(category)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, MAX_KEY_LENGTH)
    .toWellFormed()
}

export function languageKey(language: string): string {
  return categoryKey(language).replaceAll('_', '-')
}

/** A post's row of `post_search`. */
export function searchEntryOf(post: Indexable): SearchEntry {
  const { id, siteId, reading, folded, otherReadings, isHidden, publishedAt, mediaTypes, body } = post
  const media = (body?.media ?? []) as { title?: string; transcript?: string }[]
  return {
    id,
    siteId,
    reading,
    folded,
    otherReadings,
    isHidden,
    publishedAt,
    mediaTypes,
    sortMs: (publishedAt ?? post.modifiedAt)?.getTime() ?? Number.MIN_SAFE_INTEGER,
    language: post.language && languageKey(post.language),
    categoryKeys: post.categories.map(categoryKey),
    terms: vectorOf({
      title: post.title,
      labels: [...post.categories, ...post.authors],
      previews: [post.excerpt, post.teaser, ...media.flatMap(({ title }) => title ?? [])],
      paid: [body?.text ?? '', ...media.flatMap(({ transcript }) => transcript ?? [])],
    }),
  }
}
