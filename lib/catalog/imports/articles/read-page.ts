import { decodePage } from '@/lib/renditions/charset'
import { readArticle } from '@/lib/renditions/html/article'
import { chooseDate } from '@/lib/renditions/html/facts'
import { publicizerFor } from '@/lib/renditions/html/links'
import type { Order, PageAddress } from '@/lib/renditions/model'
import { hasPasswordForm } from '../../formats/values/text'
import { webUrl } from '../../posts/address'
import { POST_LIMITS, postInput } from '../../posts/fields'
import { readDeclared } from './declared'
import type { PageContent, Withheld } from './model'

/** A longer page with such a form is a list of posts, of which one is locked. */
const LOCKED_PAGE_CHARACTERS = 600

/** Takes as long as the page makes it, so the worker calls it through `readOffThread`. */
export async function readPage(
  bytes: Uint8Array,
  { from, charset, address }: Pick<Order, 'from' | 'charset' | 'address'>,
): Promise<PageContent | Withheld> {
  const source = decodePage(bytes, charset, from === 'html').replace(/\r\n?/g, '\n')
  const content =
    from === 'html'
      ? fromHtml(source, address)
      : from === 'markdown'
        ? await fromMarkdown(source, address)
        : fromText(source)
  if (typeof content === 'string') return content
  return JSON.parse(publicizerFor(address)(JSON.stringify(usable(content)))) as PageContent
}

function fromText(source: string): PageContent {
  const lines = source.split('\n').map((line) => line.replace(/(?!\t)\p{Cc}/gu, ' ').trimEnd())
  return { text: lines.join('\n').trim() }
}

function fromHtml(source: string, address: PageAddress): PageContent | Withheld {
  const { facts, content } = readArticle(source, address)
  const declared = readDeclared(source)
  if (hasPasswordForm(source) && (content.textContent ?? '').length < LOCKED_PAGE_CHARACTERS) return 'draft'
  if (declared.isNoindex) return 'noindex'
  return {
    html: content.innerHTML,
    title: facts.title,
    authors: labels(declared.authors.length > 0 ? declared.authors : [facts.author ?? ''], POST_LIMITS.authors),
    published_at: timeOf(facts.date),
    modified_at: timeOf(declared.modified),
    language: facts.language,
    categories: labels(declared.categories, POST_LIMITS.categories),
    media: imageOf(declared.image, address),
  }
}

async function fromMarkdown(source: string, address: PageAddress): Promise<PageContent | Withheld> {
  const { html, title, field } = (await import('./read-markdown')).readMarkdown(source)
  const says = (pattern: RegExp, ...names: string[]): boolean =>
    names.some((name) => pattern.test(field(name)[0] ?? ''))
  if (says(/^(?:true|yes)$/i, 'draft', 'private') || says(/^(?:false|no)$/i, 'published')) return 'draft'
  if (says(/^(?:true|yes)$/i, 'noindex')) return 'noindex'
  const categories = [...field('categories', 'category'), ...field('tags', 'keywords')].flatMap((one) => one.split(','))
  return {
    html,
    title,
    authors: labels(field('authors', 'author'), POST_LIMITS.authors),
    published_at: timeOf(field('date', 'published_at', 'pubdate')[0]),
    modified_at: timeOf(field('lastmod', 'updated', 'modified')[0]),
    language: field('language', 'lang')[0],
    categories: labels(categories, POST_LIMITS.categories),
    excerpt: field('excerpt', 'description', 'summary')[0],
    media: imageOf(field('image', 'cover')[0], address),
  }
}

function labels(written: string[], most: number): string[] | undefined {
  const lines = written.map((one) => one.replace(/[\s\p{Cc}]+/gu, ' ').trim())
  const kept = lines.filter((one) => one !== '' && one.length <= POST_LIMITS.label).slice(0, most)
  return kept.length > 0 ? kept : undefined
}

/** A time without a zone is taken for UTC. */
function timeOf(written: string | null | undefined): string | undefined {
  const iso = chooseDate([written])
  return iso ? new Date(/T[\d:]+$/.test(iso) ? `${iso}Z` : iso).toISOString() : undefined
}

function imageOf(written: string | undefined, { url: pageUrl }: PageAddress): PageContent['media'] {
  const url = written ? webUrl(written.trim(), pageUrl) : null
  return url ? [{ type: 'image', url: url.href }] : undefined
}

/** One fact that a post cannot hold must not cost it the others. */
function usable({ html, text, ...facts }: PageContent): PageContent {
  const sound = Object.entries(facts).filter(
    ([name, value]) => value && postInput.shape[name as keyof PageContent].safeParse(value).success,
  )
  return { ...Object.fromEntries(sound), html, text }
}
