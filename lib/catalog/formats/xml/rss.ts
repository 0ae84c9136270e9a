import type { Found } from '../open-file'
import type { FeedItem, Passage } from '../values/feed-item'
import { nextPageEntry } from '../values/listing'
import { isPlayable } from '../values/media'
import { resolveLink } from '../values/post'
import { looksLikeHtml, placeOf, textOfTitle } from '../values/text'
import { attributeOf, childOf, childrenOf, type Element, htmlOf, textIn, textOf } from './element'
import { mediaOf } from './feed-media'
import type { XmlRecord } from './records'

const CHANNEL_FACTS = new Set(['link', 'language', 'dc:language', 'itunes:author', 'generator'])

/** RSS 0.9x, 1.0 and 2.0. */
export async function* rssItems(records: AsyncIterable<XmlRecord>): AsyncGenerator<FeedItem | Found> {
  const channel = new Map<string, string | undefined>()
  let number = 0
  let next: Found | undefined
  for await (const { element, notes } of records) {
    const href = attributeOf(element, 'href')
    if (element.name === 'item') {
      number += 1
      yield { ...itemOf(element, number, channel), notes }
    } else if (href && attributeOf(element, 'rel') === 'next') next = nextPageEntry(href, element.base)
    else if (CHANNEL_FACTS.has(element.name)) channel.set(element.name, textOf(element) ?? channel.get(element.name))
  }
  if (next) yield next
}

function itemOf(item: Element, number: number, channel: Map<string, string | undefined>): FeedItem {
  const homeUrl = resolveLink(channel.get('link'), item.base)
  const title = textOfTitle(textIn(item, 'title', 'dc:title', 'itunes:title') ?? '')
  const media = mediaOf(item)
  const id = textIn(item, 'guid') ?? attributeOf(item, 'about')
  const bylines = [['dc:creator'], ['author', 'atom:author'], ['itunes:author']].map((names) =>
    childrenOf(item, ...names).map((author) => textIn(author, 'name', 'atom:name') ?? textOf(author)),
  )
  // A podcast's <author> is often a bare e-mail address, beside a name for iTunes.
  const named = bylines.find((names) => names.some((name) => name && !/^\S+@\S+$/.test(name.slice(0, 300))))
  const showAuthor = media.some(isPlayable) ? channel.get('itunes:author') : undefined
  return {
    place: placeOf('item', number, title),
    id,
    url: resolveLink(linkOf(item, id), item.base),
    homeUrl,
    platform: /^ghost\b/i.test(channel.get('generator') ?? '') ? 'ghost' : undefined,
    title,
    authors: (named ?? (showAuthor ? [showAuthor] : bylines.flat())).map((name) => name && textOfTitle(name)),
    published_at: textIn(item, 'pubdate', 'dc:date', 'atom:published', 'dcterms:issued', 'dcterms:created'),
    modified_at: textIn(item, 'atom:updated', 'dcterms:modified'),
    language: textIn(item, 'dc:language') ?? item.language ?? channel.get('language') ?? channel.get('dc:language'),
    categories: [
      ...childrenOf(item, 'category', 'dc:subject').map((category) => textOfTitle(textOf(category) ?? '')),
      ...(textIn(item, 'itunes:keywords', 'media:keywords')?.split(',', 1000) ?? []),
    ],
    content: passageIn(item, 'content:encoded', 'xhtml:body', 'atom:content'),
    summary: passageIn(item, 'description', 'itunes:summary', 'dc:description', 'media:description', 'itunes:subtitle'),
    media,
  }
}

/** FeedBurner puts its own counter in <link>. */
function linkOf(item: Element, id: string | undefined): string | undefined {
  const alternate = childrenOf(item, 'atom:link', 'link').find(
    (link) => link.attributes.has('href') && (attributeOf(link, 'rel') ?? 'alternate') === 'alternate',
  )
  const isPermalink = attributeOf(childOf(item, 'guid'), 'ispermalink')?.toLowerCase() !== 'false'
  const permalink = isPermalink && /^(?:https?:\/)?\//i.test(id ?? '') ? id : undefined
  return textIn(item, 'feedburner:origlink', 'link') ?? attributeOf(alternate, 'href') ?? permalink
}

function passageIn(item: Element, ...names: string[]): Passage {
  const written = names.map((name) => htmlOf(childOf(item, name))).find(Boolean)
  return written && looksLikeHtml(written) ? { html: written } : { text: written }
}
