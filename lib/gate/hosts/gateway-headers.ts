import type { IncomingHttpHeaders } from 'node:http'
import type { GateSite } from '../directory/model'
import { EVENT_HEADER, type Passage } from '../passage'
import { isForSharedCaches, privateCacheControl } from '../relay/caching'
import { byHeaderName } from '../relay/header-names'
import { HOP_BY_HOP, namedByConnection } from '../relay/hop-by-hop'
import { isPortalCookie } from '../relay/request-headers'

const REPLACED_WHEN_LICENSED = new Set(['cache-control', 'x-ratelimit-limit', 'x-ratelimit-remaining'])
const ABSOLUTE_URL = /(^|url=['"]?)((?:https?:)?\/\/[^/?#\s'"]+)/i

type Role = 'dropped' | 'unlicensed only' | 'address' | 'cookie' | 'plain'

const roleOf = byHeaderName((name): Role => {
  if (HOP_BY_HOP.has(name) || name === 'content-length' || name === EVENT_HEADER) return 'dropped'
  if (REPLACED_WHEN_LICENSED.has(name) || isForSharedCaches(name)) return 'unlicensed only'
  if (name === 'location' || name === 'content-location' || name === 'refresh') return 'address'
  return name === 'set-cookie' ? 'cookie' : 'plain'
})

/** The origin's headers as the gateway relays them: names and values in turn. */
export function relayedHeaders(
  fromOrigin: IncomingHttpHeaders,
  { visit, verdict, headers: added }: Passage,
  publicHost: string,
): string[] {
  const { site, protocol } = visit.request
  const connectionOnly = namedByConnection(fromOrigin.connection)
  const relayed: string[] = []

  function relay(name: string, role: Role, value: string): void {
    if (role === 'address') relayed.push(name, withPublicAddress(value, site, `${protocol}://${publicHost}`))
    else if (role !== 'cookie') relayed.push(name, value)
    else if (!isPortalCookie(value)) relayed.push(name, withoutOriginDomain(value, site, publicHost))
  }

  for (const name in fromOrigin) {
    const values = fromOrigin[name]
    const role = roleOf(name)
    if (role === 'dropped' || (role === 'unlicensed only' && verdict.reservation) || connectionOnly.includes(name))
      continue
    if (typeof values === 'string') relay(name, role, values)
    else if (values) for (const value of values) relay(name, role, value)
  }

  if (verdict.reservation) relayed.push('cache-control', privateCacheControl(fromOrigin['cache-control']))
  relayed.push(...added)
  // Last: once Node has seen a length, it mangles a Content-Disposition that is not ASCII.
  const length = fromOrigin['content-length']
  if (length !== undefined) relayed.push('content-length', length)
  return relayed
}

function withPublicAddress(value: string, site: GateSite, requestedBase: string): string {
  return value.replace(ABSOLUTE_URL, (whole, lead: string, base: string) => {
    const url = URL.parse(base, site.originUrl.href)
    if (!url || !isOriginsAddress(url, site)) return whole
    return lead + (site.public_url ? new URL(site.public_url).origin : requestedBase)
  })
}

function isOriginsAddress({ host, hostname, port }: URL, { originUrl, hosts, preserve_host }: GateSite): boolean {
  // An origin that goes by one of the site's own names already speaks of the public address.
  if (host === originUrl.host) return !hosts.includes(host)
  // nginx puts its own port after the name that it was asked for.
  return preserve_host && port !== '' && port === originUrl.port && hosts.includes(hostname)
}

/** A browser would drop a cookie made out to the origin's private name. */
function withoutOriginDomain(cookie: string, site: GateSite, publicHost: string): string {
  return cookie.replace(/;\s*domain=\.?([^;]*)/i, (whole, written: string) => {
    const domain = written.trim().toLowerCase()
    const coversPublicHost = `.${publicHost.replace(/:\d+$/, '')}`.endsWith(`.${domain}`)
    return domain === site.originUrl.hostname && !coversPublicHost ? '' : whole
  })
}
