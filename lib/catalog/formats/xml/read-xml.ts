import { peek } from '../input/peek'
import { type Found, type OpenFile, type Text, unreadable } from '../open-file'
import { feedPosts } from '../values/feed-posts'
import { resolveLink } from '../values/post'
import { decodeEntities } from '../values/text'
import { atomItems } from './atom'
import { xmlRecords } from './records'
import { rssItems } from './rss'
import { readSitemap } from './sitemap'
import { readWordPress } from './wordpress'

const DOCUMENT_START = /<\?xml\s|<(?:\w+:)?(?:rss|feed|rdf|urlset|sitemapindex)[\s>]/i
const WEB_PAGE = /^\s*(?:<\?xml[^>]*>\s*)?(?:<!doctype html|<html[\s>])/i
const EXPORT = /<(?:\w+:wxr_version|wp:status)>|xmlns:\w+=.https?:\/\/wordpress\.org\/export\//i
const MAX_PREAMBLE_CHARACTERS = 4000

/** PHP prints its warnings above a feed, and a browser saves a sentence there. */
export function findXmlStart(head: string): number {
  if (/^\s*<[?!]/.test(head)) return 0
  return Math.max(0, head.slice(0, MAX_PREAMBLE_CHARACTERS).search(DOCUMENT_START))
}

export async function* readXml(head: string, text: Text, file: OpenFile): AsyncGenerator<Found> {
  if (WEB_PAGE.test(head)) throw unreadable(aboutWebPage(head, file))
  const { head: first, all: records } = await peek(xmlRecords(from(findXmlStart(head), text), file), 1, () => 1)
  const root = first[0]?.element.name
  if (root === 'urlset' || root === 'sitemapindex') {
    file.format = root === 'urlset' ? 'sitemap' : 'sitemap_index'
    yield* readSitemap(records, file)
  } else if (root === 'feed') {
    file.format = 'atom'
    yield* feedPosts(atomItems(records), file)
  } else if (root === 'rss' && EXPORT.test(head)) {
    file.format = 'wordpress'
    yield* readWordPress(records, file)
  } else if (root === 'rss' || root === 'rdf') {
    file.format = 'rss'
    yield* feedPosts(rssItems(records), file)
  } else {
    // That it is of another kind says more than that it never ends.
    if (root) file.fault = undefined
    const what = root ? `starts with <${root}>` : 'has no element'
    throw unreadable(`The file ${what}, so it is no sitemap, RSS or Atom feed, or WordPress export.`)
  }
}

async function* from(start: number, text: Text): Text {
  let toSkip = start
  for await (const piece of text) {
    yield piece.slice(toSkip)
    toSkip = Math.max(0, toSkip - piece.length)
  }
}

function aboutWebPage(head: string, file: OpenFile): string {
  const link = head.match(/<link\s[^<>]*>/gi)?.find((tag) => /(?:rss|atom)\+xml|feed\+json/i.test(tag))
  const href = decodeEntities(/\shref=["']([^"']{1,300})["']/i.exec(link ?? '')?.[1] ?? '')
  const feed = resolveLink(href, file.fileUrl ?? file.siteUrl)
  return `This is a web page, not a feed, sitemap or export.${feed ? ` It names its feed: ${feed}` : ''}`
}
