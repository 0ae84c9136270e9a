import { webUrl } from '../../posts/address'
import type { Found } from '../open-file'
import type { FeedItem, Passage } from '../values/feed-item'
import { nextPageEntry } from '../values/listing'
import { resolveLink } from '../values/post'
import { decodeEntities, escapeHtml, placeOf, textOfHtml } from '../values/text'
import { attributeOf, childOf, childrenOf, type Element, htmlOf, serialise, textIn, textOf } from './element'
import { mediaOf } from './feed-media'
import type { XmlRecord } from './records'

interface Feed {
  homeUrl?: string | undefined
  authors: (string | undefined)[]
}

const MAX_FEED_AUTHORS = 100
/** Blogger's backup lists its settings, template and comments as entries, and tells them apart by a category. */
const KIND_SCHEME = 'http://schemas.google.com/g/2005#kind'

/** Atom 1.0, and 0.3's names for dates. */
export async function* atomItems(records: AsyncIterable<XmlRecord>): AsyncGenerator<FeedItem | Found> {
  const feed: Feed = { authors: [] }
  let number = 0
  let next: Found | undefined
  for await (const { element, notes } of records) {
    const href = attributeOf(element, 'href')
    if (element.name === 'entry') {
      number += 1
      const kind = childrenOf(element, 'category').find((one) => attributeOf(one, 'scheme') === KIND_SCHEME)
      if (/#(?:settings|template|comment)$/.test(attributeOf(kind, 'term') ?? '')) continue
      yield { ...itemOf(element, number, feed), notes }
    } else if (element.name === 'author' && feed.authors.length < MAX_FEED_AUTHORS) feed.authors.push(nameOf(element))
    else if (href && /^(?:next|prev-archive)$/.test(attributeOf(element, 'rel') ?? '')) {
      next ??= nextPageEntry(href, element.base)
    } else if (element.name === 'link' && isAlternate(element)) feed.homeUrl ??= resolveLink(href, element.base)
  }
  if (next) yield next
}

function isAlternate(link: Element): boolean {
  return (attributeOf(link, 'rel') ?? 'alternate') === 'alternate'
}

function nameOf(author: Element): string | undefined {
  return textIn(author, 'name') ?? textOf(author)
}

function itemOf(entry: Element, number: number, feed: Feed): FeedItem {
  const { html, text } = passageOf(childOf(entry, 'title'))
  const title = html ? textOfHtml(html) : text
  const id = textIn(entry, 'id')
  const links = childrenOf(entry, 'link').filter(isAlternate)
  const link = links.find((one) => /html/.test(attributeOf(one, 'type') ?? 'html')) ?? links[0]
  const content = childOf(entry, 'content')
  const written = textIn(entry, 'feedburner:origlink') ?? attributeOf(link, 'href') ?? attributeOf(content, 'src')
  const url = resolveLink(written ?? (/^https?:/i.test(id ?? '') ? id : undefined), (link ?? entry).base)
  const authors = [entry, childOf(entry, 'source')].map((parent) => childrenOf(parent, 'author', 'dc:creator'))
  const summary = childOf(entry, 'summary') ?? childOf(childOf(entry, 'media:group'), 'media:description')
  return {
    place: placeOf('entry', number, title),
    id,
    url,
    homeUrl: feed.homeUrl,
    title,
    authors: authors.find((some) => some.length > 0)?.map(nameOf) ?? feed.authors,
    published_at: textIn(entry, 'published', 'issued', 'created', 'dc:date'),
    modified_at: textIn(entry, 'updated', 'modified'),
    language: (content ?? entry).language,
    categories: childrenOf(entry, 'category')
      .filter((category) => attributeOf(category, 'scheme') !== KIND_SCHEME)
      .map((category) => attributeOf(category, 'label') ?? attributeOf(category, 'term') ?? textOf(category)),
    content: withBase(content),
    summary: withBase(summary),
    media: mediaOf(entry),
    skip: textIn(childOf(entry, 'app:control'), 'app:draft') === 'yes' ? 'draft' : undefined,
  }
}

function passageOf(element: Element | undefined): Passage {
  const type = attributeOf(element, 'type')?.toLowerCase() ?? 'text'
  if (element && type.includes('xhtml')) {
    const [wrapper] = childrenOf(element, 'xhtml:div', 'div')
    return { html: wrapper ? serialise(wrapper).trim() : htmlOf(element) }
  }
  if (type.includes('html')) return { html: htmlOf(element) }
  // Any other type is a file in Base64.
  return /^(?:text|plain)/.test(type) ? { text: textOf(element) } : {}
}

/** Without xml:base, a body's links are left for the post's own address. */
function withBase(element: Element | undefined): Passage {
  const passage = passageOf(element)
  const { base, isBaseSet } = childOf(element, 'xhtml:div') ?? element ?? {}
  if (!passage.html || !base || !isBaseSet) return passage
  const html = passage.html.replace(/<[a-z][^<>]*>/gi, (tag) =>
    tag.replace(/(\s(?:href|src)=)(["'])(.*?)\2/gi, (whole, name: string, _, link: string) => {
      const url = webUrl(decodeEntities(link), base)
      return url ? `${name}"${escapeHtml(url.href)}"` : whole
    }),
  )
  return { html }
}
