import type { PostInput } from '../posts/fields'

export const FORMAT_NAMES = {
  sitemap: 'Sitemap',
  sitemap_index: 'Sitemap index',
  url_list: 'List of addresses',
  rss: 'RSS',
  atom: 'Atom',
  json_feed: 'JSON Feed',
  wordpress: 'WordPress export',
  ghost: 'Ghost export',
  csv: 'CSV',
  json: 'JSON',
} as const
export type Format = keyof typeof FORMAT_NAMES

export const SKIP_REASONS = {
  draft: 'It is a draft.',
  private: 'It is private.',
  password: 'It is protected by a password.',
  scheduled: 'It is scheduled, and not yet published.',
  trashed: 'It is in the trash.',
  email_only: 'It was only sent by e-mail.',
  empty: 'It has no address, title or text.',
} as const
export type SkipReason = keyof typeof SKIP_REASONS

interface Placed {
  /** Where a person finds it in the file, such as "line 12" or "item 3: Title". */
  place: string
}

export interface PostEntry extends Placed {
  kind: 'post'
  /** Only the fields that the file has. Its URL is whole. */
  post: PostInput
  /**
   * With `summary`, `post.html` or `post.text` is only an opening or an abstract: it should not replace a stored body.
   * With `absent` there is neither. In both cases the page has more.
   */
  body: 'whole' | 'summary' | 'absent'
  /** A sentence for each value that was dropped or cut. */
  notes: string[]
}

/** A page that a sitemap lists. */
export interface PageEntry extends Placed {
  kind: 'page'
  url: string
  /** RFC 3339. */
  lastmod?: string | undefined
  /** The URL, `modified_at`, and what the news, image and video extensions say. Never a body. */
  post: PostInput
  notes: string[]
}

/** Another file to read. */
export interface ChildEntry extends Placed {
  kind: 'child'
  relation: 'sitemap' | 'next_page'
  url: string
  lastmod?: string | undefined
}

/** Left out on purpose. If it was imported before, its address or id finds it. */
export interface SkippedEntry extends Placed {
  kind: 'skipped'
  reason: SkipReason
  message: string
  url?: string | undefined
  platform?: string | undefined
  externalId?: string | undefined
  /** They tell it from another blog's post with its id. */
  title?: string | undefined
  publishedAt?: string | undefined
}

export interface ProblemEntry extends Placed {
  kind: 'problem'
  message: string
  url?: string | undefined
  /** The file broke off here, so it may list more than was read. Such an entry is the last. */
  isBreak?: boolean
}

export type Entry = PostEntry | PageEntry | ChildEntry | SkippedEntry | ProblemEntry

export interface ReadOptions {
  /** What a path is relative to, and where an export's posts are. */
  siteUrl: string
  /** Where the file came from, if it was fetched. A feed's relative links start there. */
  fileUrl?: string | undefined
  /** As a Content-Type header or the user gave it. Bytes that are plainly Unicode overrule it. */
  charset?: string | undefined
}

export interface Reading {
  format: Format
  /** Read it to its end or leave the loop: either closes the source. An error of the source passes through. */
  entries: AsyncIterable<Entry>
}
