import type { PostInput } from '../../posts/fields'

/** What a page says of itself. */
export type PageContent = Omit<PostInput, 'url'>

/** Why a page gives no post. */
export type Withheld = 'noindex' | 'draft'

/** Of a robots meta tag or X-Robots-Tag. What is addressed to one crawler by name is not for us. */
export function forbidsIndexing(directives: string | null | undefined): boolean {
  const [general = ''] = (directives ?? '')
    .toLowerCase()
    .split(/(?<![\w-])(?!max-|unavailable_after)[a-z][\w-]{0,50}\s?:/, 1)
  return general.split(/[,;]/).some((one) => one.trim() === 'none' || /\bnoindex\b/.test(one))
}
