import type { PageAddress } from '../model'
import { removeAll, select, unwrap } from './document'

const MAX_URL_LENGTH = 2048
const LINK_SCHEMES = new Set(['http:', 'https:', 'mailto:', 'tel:', 'ftp:'])
const LAZY_SOURCES = ['data-src', 'data-lazy-src', 'data-original', 'src']

/** Null for what is no use outside the page, such as `javascript:` and `data:`. */
export type Resolver = (written: string | null | undefined) => string | null

export function resolverFor(document: Document, address: PageAddress): Resolver {
  const declared = URL.parse(document.querySelector('base[href]')?.getAttribute('href') ?? '', address.url)
  const base = declared && /^https?:$/.test(declared.protocol) ? declared.href : address.url
  const toPublic = publicizerFor(address)
  return (written) => {
    const url = written?.trim() ? URL.parse(written, base) : null
    if (!url || !LINK_SCHEMES.has(url.protocol) || url.href.length > MAX_URL_LENGTH) return null
    url.username = ''
    url.password = ''
    return toPublic(url.href)
  }
}

/** Puts the site's public address wherever a text has a private one, also percent-encoded in another URL. */
export function publicizerFor({ url, privateHosts }: PageAddress): (text: string) => string {
  if (privateHosts.length === 0) return (text) => text
  const { origin } = new URL(url)
  const hosts = privateHosts.map((host) => host.replace(/[.[\]]/g, '\\$&').replaceAll(':', '(?::|%3A)'))
  const pattern = new RegExp(`https?(://|%3A%2F%2F)(?:${hosts.join('|')})(?![\\w-]|\\.\\w|(?::|%3A)\\d)`, 'gi')
  return (text) => text.replace(pattern, (_, colon: string) => (colon === '://' ? origin : encodeURIComponent(origin)))
}

export function resolveLinks(root: Element, resolve: Resolver): void {
  for (const player of select(root, 'iframe, video, audio')) {
    const source = resolve(player.getAttribute('src') ?? player.querySelector('source')?.getAttribute('src'))
    const link = player.ownerDocument.createElement('a')
    link.setAttribute('href', source ?? '')
    link.textContent = player.getAttribute('title') || source
    player.replaceWith(...(source ? [link] : []))
  }
  // Each would keep the spaces round it, and four of those begin a block of code.
  removeAll(root, 'source, track, meta, link, area, wbr')
  for (const image of select(root, 'img')) {
    const candidates = [...LAZY_SOURCES.map((name) => image.getAttribute(name)), firstOfSet(image)]
    const source = candidates.map(resolve).find(Boolean)
    const isPixel = ['width', 'height'].every((name) => /^[01]$/.test(image.getAttribute(name) ?? ''))
    if (source && !isPixel) image.setAttribute('src', source)
    else image.replaceWith(image.getAttribute('alt') ?? '')
  }
  for (const link of select(root, 'a')) {
    const target = resolve(link.getAttribute('href'))
    if (target && (link.textContent?.trim() || link.querySelector('img'))) link.setAttribute('href', target)
    else unwrap(link)
  }
}

function firstOfSet(image: Element): string | undefined {
  return (image.getAttribute('srcset') ?? image.getAttribute('data-srcset'))?.trim().split(/,?\s/, 1)[0]
}
