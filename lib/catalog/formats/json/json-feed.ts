import { Spool } from '../input/spool'
import type { Found, OpenFile } from '../open-file'
import type { FeedItem } from '../values/feed-item'
import { nextPageEntry } from '../values/listing'
import { resolveLink } from '../values/post'
import { placeOf } from '../values/text'
import type { JsonRecord } from './records'
import { isObject, type JsonObject, listOf, objectOf, stringOf } from './values'

const FEED_FACTS = new Set(['home_page_url', 'next_url', 'language', 'authors', 'author'])

/** Versions 1 and 1.1. The feed's authors and language may follow its items, so those wait. */
export async function* jsonFeedItems(
  records: AsyncIterable<JsonRecord>,
  file: OpenFile,
): AsyncGenerator<FeedItem | Found> {
  const feed: JsonObject = {}
  const base = file.fileUrl ?? file.siteUrl
  const waiting = new Spool<FeedItem | Found>()
  try {
    for await (const { path, value, number, line, flaw, notes } of records) {
      if (FEED_FACTS.has(path)) feed[path] = value
      if (path !== 'items' || number === 0) continue
      const place = `item ${number}, line ${line}`
      if (isObject(value)) await waiting.add({ ...itemOf(value, number, base), notes })
      else await waiting.add({ kind: 'problem', place, message: flaw ?? 'It is not an object.' })
    }
    const [authors, language] = [authorsOf(feed), stringOf(feed.language)]
    const homeUrl = resolveLink(stringOf(feed.home_page_url), base)
    for await (const item of waiting.items()) {
      if ('kind' in item) yield item
      else yield { ...item, homeUrl, authors: item.authors ?? authors, language: item.language ?? language }
    }
  } finally {
    await waiting.close()
  }
  const next = stringOf(feed.next_url)
  if (next) yield nextPageEntry(next, base)
}

function authorsOf({ authors, author }: JsonObject): string[] | undefined {
  const names = [authors ?? author].flat().flatMap((one) => stringOf(objectOf(one).name ?? one) ?? [])
  return names.length > 0 ? names : undefined
}

function itemOf(item: JsonObject, number: number, base: string): FeedItem {
  const [id, title] = [stringOf(item.id)?.trim(), stringOf(item.title)]
  const linkOf = (value: unknown): string | undefined => resolveLink(stringOf(value), base)
  const attachments = listOf(item.attachments).map(objectOf)
  return {
    place: placeOf('item', number, title),
    id,
    url: linkOf(stringOf(item.url) ?? (/^https?:/i.test(id ?? '') ? id : undefined)),
    title,
    authors: authorsOf(item),
    published_at: stringOf(item.date_published),
    modified_at: stringOf(item.date_modified),
    language: stringOf(item.language),
    categories: [item.tags].flat().map(stringOf),
    content: { html: stringOf(item.content_html), text: stringOf(item.content_text) },
    summary: { text: stringOf(item.summary) },
    media: [
      ...attachments.map((one) => ({
        url: linkOf(one.url),
        title: stringOf(one.title),
        content_type: stringOf(one.mime_type),
        duration_seconds: stringOf(one.duration_in_seconds),
      })),
      ...[item.image, item.banner_image].map((url) => ({ type: 'image', url: linkOf(url) })),
    ],
  }
}
