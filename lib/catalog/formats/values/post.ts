import { isWayleaveError } from '@/lib/platform/errors'
import { readAddress, webUrl } from '../../posts/address'
import { POST_LIMITS, type PostInput } from '../../posts/fields'
import { type PostEntry, type ProblemEntry, SKIP_REASONS, type SkippedEntry, type SkipReason } from '../entry'
import type { OpenDates, OpenFile } from '../open-file'
import { compact, Fitter } from './fitter'
import { fitMedia, type WrittenMedia } from './media'
import { hasPasswordForm, hasSubstance, oneLine, quoted } from './text'

type Lists = 'authors' | 'categories' | 'media'

/** A post as a file has it, before any check. */
export type WrittenPost = { [Field in Exclude<keyof PostInput, Lists>]?: string | undefined } & {
  place: string
  authors?: (string | undefined)[] | undefined
  categories?: (string | undefined)[] | undefined
  media?: WrittenMedia[] | undefined
  isSummary?: boolean | undefined
  skip?: SkipReason | undefined
  notes?: string[] | undefined
}

export type FittedPost = (PostEntry & OpenDates) | SkippedEntry | ProblemEntry

const EMAIL = /^(?:mailto:)?[^\s@]+@[^\s@.]+\.[^\s@]+$/
/** The sanitiser drops them, and they would use up a body's length. */
const INLINE_FILE = /(?<=["'(])data:[\w/+.-]+;base64,[\w+/=]*/g

/** Against a base, unless it starts with a host, as in example.com/a. */
export function resolveLink(written: string | undefined, base: string): string | undefined {
  const link = written?.trim()
  if (!link || /^(?:[\w-]+\.)+[a-z]{2,}(?::\d+)?\//i.test(link.slice(0, 300))) return link || undefined
  return webUrl(link, base)?.href ?? link
}

/** A post's whole address, or why it has none. */
export function checkAddress(written: string | undefined, file: OpenFile): { url: string } | { message: string } {
  const link = oneLine(written ?? '')
  if (!link) return { message: 'It has no address, and a post is known by its address.' }
  const tooLong = { message: `The address ${quoted(link)} is over ${POST_LIMITS.url} characters.` }
  if (link.length > POST_LIMITS.url) return tooLong
  try {
    const { url } = readAddress(link, file.siteUrl)
    return url.length > POST_LIMITS.url ? tooLong : { url }
  } catch (error) {
    if (!isWayleaveError(error)) throw error
    return { message: `The address ${quoted(link)} cannot be used. ${error.fields?.url ?? ''}` }
  }
}

/** Only a bad address loses a post. Any other value is cut or dropped, with a note. */
export function fitPost(written: WrittenPost, file: OpenFile): FittedPost {
  const { place } = written
  const fit = new Fitter(file)
  for (const note of written.notes ?? []) fit.note(note)
  const address = checkAddress(written.url, file)
  const externalId = fit.whole('id', written.external_id, POST_LIMITS.externalId)
  const platform = fit.whole('platform', written.platform?.toLowerCase(), 40)
  const isEmpty = !written.url && !written.title && !written.html && !written.text && !written.notes?.length
  const reason = written.skip ?? (isEmpty ? 'empty' : hasPasswordForm(written.html ?? '') ? 'password' : undefined)
  if (reason) {
    const url = 'url' in address ? address.url : undefined
    const title = fit.line('title', written.title, POST_LIMITS.title)
    const marks = platform === 'wordpress' && { title, publishedAt: fit.date('published_at', written.published_at) }
    return compact({
      kind: 'skipped',
      place,
      reason,
      message: SKIP_REASONS[reason],
      url,
      platform,
      externalId,
      ...marks,
    })
  }
  if ('message' in address) return { kind: 'problem', place, message: [address.message, ...fit.notes].join(' ') }

  const markup = written.html?.includes(';base64,') ? written.html.replace(INLINE_FILE, '') : written.html
  const html = markup && hasSubstance(markup) ? fit.prose('body', markup, POST_LIMITS.body) : undefined
  const post: PostInput = compact({
    url: address.url,
    slug: fit.whole('slug', written.slug, POST_LIMITS.label),
    platform,
    external_id: externalId,
    title: fit.line('title', written.title, POST_LIMITS.title),
    authors: fit.labels('authors', written.authors?.map((one) => nameOf(one, fit)) ?? [], POST_LIMITS.authors),
    published_at: fit.date('published_at', written.published_at),
    modified_at: fit.date('modified_at', written.modified_at),
    language: fit.language(written.language),
    categories: fit.labels('categories', written.categories ?? [], POST_LIMITS.categories),
    excerpt: fit.prose('excerpt', written.excerpt, POST_LIMITS.excerpt),
    teaser: fit.prose('teaser', written.teaser, POST_LIMITS.teaser),
    html,
    text: html ? undefined : fit.prose('body', written.text, POST_LIMITS.body),
    media: fitMedia(written.media ?? [], address.url, fit),
    made_by: fit.maker(written.made_by),
    provenance: fit.line('provenance', written.provenance, POST_LIMITS.provenance),
  })
  const body = !post.html && !post.text ? 'absent' : written.isSummary ? 'summary' : 'whole'
  return { kind: 'post', place, post, body, notes: fit.notes, ...(fit.openDates && { openDates: fit.openDates }) }
}

/** Authors are public, so an e-mail address is never kept: RSS writes "ann@example.com (Ann)". */
function nameOf(written: string | undefined, fit: Fitter): string | undefined {
  const author = written?.trim().slice(0, 2 * POST_LIMITS.label)
  if (!author?.includes('@')) return author
  const name = /^\S+@\S+\s*\((.+)\)$/s.exec(author)?.[1] ?? author.replace(/\s*[<(]\S+@\S+[>)]$/, '')
  return name && !EMAIL.test(name) ? name : fit.note('An author is given only by e-mail address, and was left out.')
}
