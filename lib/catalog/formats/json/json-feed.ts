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
  const waiting = new Spool<JsonRecord>()
  try {
    for await (const record of records) {
      if (record.path === 'items' && record.number > 0) await waiting.add(record)
      else if (FEED_FACTS.has(record.path)) feed[record.path] = record.value
    }
    for await (const { value, number, line, flaw, notes } of waiting.items()) {
      if (isObject(value)) yield { ...itemOf(value, number, feed, base), notes }
      else yield { kind: 'problem', place: `item ${number}, line ${line}`, message: flaw ?? 'It is not an object.' }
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

function itemOf(item: JsonObject, number: number, feed: JsonObject, base: string): FeedItem {
  const [id, title] = [stringOf(item.id)?.trim(), stringOf(item.title)]
  const linkOf = (value: unknown): string | undefined => resolveLink(stringOf(value), base)
  const attachments = listOf(item.attachments).map(objectOf)
  return {
    place: placeOf('item', number, title),
    id,
    url: linkOf(stringOf(item.url) ?? (/^https?:/i.test(id ?? '') ? id : undefined)),
    homeUrl: linkOf(feed.home_page_url),
    title,
    authors: authorsOf(item) ?? authorsOf(feed),
    published_at: stringOf(item.date_published),
    modified_at: stringOf(item.date_modified),
    language: stringOf(item.language) ?? stringOf(feed.language),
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
