import { buffer } from 'node:stream/consumers'
import { DomUtils, parseDocument, parseFeed } from 'htmlparser2'
import { WayleaveError } from '@/lib/platform/errors'
import type { Entry, Reading, ReadOptions } from './entry'

/** Tells the format from the bytes. Throws a WayleaveError if nothing can be read. Import it on first use. */
export async function readEntries(bytes: AsyncIterable<Uint8Array>, { siteUrl }: ReadOptions): Promise<Reading> {
  const text = (await buffer(bytes)).toString()
  const feed = parseFeed(text)
  const root = /<(urlset|sitemapindex)\b/.exec(text)?.[1]
  if (!feed && !root) throw new WayleaveError('invalid_request', 'The file is neither a feed nor a sitemap.')
  async function* entries(): AsyncGenerator<Entry> {
    for (const [index, { link = '', title, description, pubDate }] of (feed?.items ?? []).entries()) {
      const post = { url: new URL(link, siteUrl).href, title, html: description, published_at: pubDate?.toISOString() }
      yield { kind: 'post', place: `item ${index + 1}`, post, body: description ? 'whole' : 'absent', notes: [] }
    }
    for (const [index, loc] of DomUtils.getElementsByTagName('loc', parseDocument(text, { xmlMode: true })).entries()) {
      const [place, url] = [`entry ${index + 1}`, DomUtils.textContent(loc).trim()]
      yield root === 'urlset'
        ? { kind: 'page', place, url, post: { url }, notes: [] }
        : { kind: 'child', relation: 'sitemap', place, url }
    }
  }
  const format = feed ? (feed.type === 'atom' ? 'atom' : 'rss') : root === 'urlset' ? 'sitemap' : 'sitemap_index'
  return { format, entries: entries() }
}
