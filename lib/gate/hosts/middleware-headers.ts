import type { IncomingHttpHeaders } from 'node:http'
import type { Passage } from '../passage'
import { privateCacheControl } from '../relay/caching'

export const CONTENT_PREFIX = '/licensed-content'

// Both are allow-lists: this content is served from the portal's own origin, beside its sign-in cookies.
export const ASKED_HEADERS = [
  'accept',
  'accept-language',
  'content-type',
  'from',
  'user-agent',
  'range',
  'if-match',
  'if-modified-since',
  'if-none-match',
  'if-range',
  'if-unmodified-since',
]
const RELAYED_HEADERS = [
  'accept-ranges',
  'allow',
  'content-disposition',
  'content-language',
  'content-range',
  'content-type',
  'etag',
  'last-modified',
  'retry-after',
  'x-robots-tag',
]

/** A page can be read, but runs no script, loads nothing and submits no form. */
export const INERT = "sandbox; default-src 'none'; frame-ancestors 'none'"

export function inertHeaders(fromOrigin: IncomingHttpHeaders, passage: Passage, portalUrl: string): Headers {
  const headers = headersFrom(passage.headers)
  for (const name of RELAYED_HEADERS) {
    if (fromOrigin[name] !== undefined) headers.set(name, String(fromOrigin[name]))
  }
  const location = fromOrigin.location && portalLocation(String(fromOrigin.location), passage, portalUrl)
  if (location) headers.set('location', location)
  headers.set('cache-control', privateCacheControl(fromOrigin['cache-control']))
  headers.set('content-security-policy', INERT)
  headers.set('x-content-type-options', 'nosniff')
  return headers
}

export function headersFrom(namesAndValues: readonly string[]): Headers {
  const headers = new Headers()
  for (let index = 0; index < namesAndValues.length; index += 2) {
    headers.append(namesAndValues[index] ?? '', namesAndValues[index + 1] ?? '')
  }
  return headers
}

/** A redirect within the site stays under the portal's route, so the crawler can follow it with the same key. */
function portalLocation(location: string, { visit }: Passage, portalUrl: string): string | undefined {
  const { site, path, query } = visit.request
  const url = URL.parse(Buffer.from(location, 'latin1').toString(), site.originUrl.origin + path + query)
  if (!url || !/^https?:$/.test(url.protocol)) return undefined
  if (url.host !== site.originUrl.host && !site.hosts.includes(url.hostname)) return url.href
  // First, because the route takes the first `site` for its own and leaves any other to the origin.
  const siteQuery = `?site=${site.slug}${url.search.replace('?', '&')}`
  return `${portalUrl}${CONTENT_PREFIX}${url.pathname}${siteQuery}${url.hash}`
}
