import { ORIGIN_SECRET_HEADER } from '@/lib/licensing/origins'
import type { Client } from '@/lib/platform/client-address'
import { COOKIE_PREFIX, holdsSecret, redactSecrets } from '@/lib/platform/secrets'
import type { GateSite } from '../directory/model'
import type { Gate } from '../model'
import type { Passage } from '../passage'
import { headerOf } from '../request'
import { byHeaderName } from './header-names'
import { HOP_BY_HOP, namedByConnection } from './hop-by-hop'

/** Written afresh for every request. */
const OURS_TO_SET = new Set(['host', 'expect', 'x-forwarded-for', 'x-forwarded-host', 'x-forwarded-proto', 'x-real-ip'])
/** Some frameworks serve the path that these name instead of the one that was checked. */
const PATH_OVERRIDES = new Set(['x-original-url', 'x-rewrite-url'])
const CREDENTIAL_HEADERS = new Set(['x-api-key', 'authorization'])

interface HeaderName {
  name: string
  role: 'hops' | 'dropped' | 'forwarding' | 'credential' | 'plain'
}

const readName = byHeaderName((written): HeaderName => {
  // To CGI and PHP, X_Real_IP is X-Real-IP.
  const name = written.toLowerCase().replaceAll('_', '-')
  if (written.toLowerCase() === 'x-forwarded-for') return { name, role: 'hops' }
  if (HOP_BY_HOP.has(name) || OURS_TO_SET.has(name) || PATH_OVERRIDES.has(name) || name.startsWith('x-wayleave-')) {
    return { name, role: 'dropped' }
  }
  if (name === 'forwarded' || name.startsWith('x-forwarded-')) return { name, role: 'forwarding' }
  return { name, role: CREDENTIAL_HEADERS.has(name) ? 'credential' : 'plain' }
})

export interface Route {
  client: Pick<Client, 'peer' | 'isPeerTrusted'>
  /** The site's host as the client knows it, with any port. */
  publicHost: string
}

/** For a request that did not come by one of the site's own names. */
export function publicHostOf(site: GateSite): string {
  return site.public_url ? new URL(site.public_url).host : (site.hosts[0] ?? site.originUrl.host)
}

function isNameOf(site: GateSite, host: string): boolean {
  return site.hosts.includes(host.replace(/\.?(?::\d*)?$/, ''))
}

/** What the origin is sent: the client's headers, less our secrets and this hop's own, plus who asked. */
export function originHeaders(
  gate: Gate,
  { visit }: Passage,
  { client, publicHost }: Route,
  headers = visit.request.headers,
): string[] {
  const { site, method, address, protocol } = visit.request
  const connectionOnly = namedByConnection(headerOf(headers, 'connection'))
  const sent: string[] = []
  const hops: string[] = []

  for (let index = 0; index < headers.length; index += 2) {
    const written = headers[index] ?? ''
    const value = headers[index + 1] ?? ''
    const { name, role } = readName(written)
    if (role === 'hops' && client.isPeerTrusted) hops.push(value)
    if (role === 'hops' || role === 'dropped' || (role === 'forwarding' && !client.isPeerTrusted)) continue
    if (connectionOnly.includes(name)) continue
    if (role === 'credential' && holdsOurCredential(gate, name, value)) continue

    const clean = name === 'cookie' ? withoutPortalCookies(value) : redactSecrets(value)
    if (clean === '' && value !== '') continue
    sent.push(written, clean)
  }

  hops.push(client.peer)
  sent.push('X-Forwarded-For', hops.join(', '), 'X-Real-IP', address)
  sent.push('X-Forwarded-Host', publicHost, 'X-Forwarded-Proto', protocol, 'CDN-Loop', loopMark(gate))
  // A lone site answers to any name, and a stranger's could select another of the origin's virtual hosts.
  if (site.preserve_host) sent.push('Host', isNameOf(site, publicHost) ? publicHost : publicHostOf(site))
  // The answer to a TRACE is the request, secret and all.
  if (site.originSecret && method !== 'TRACE') sent.push(ORIGIN_SECRET_HEADER, site.originSecret)
  return sent
}

function holdsOurCredential(gate: Gate, name: string, value: string): boolean {
  return holdsSecret(value) || hasOperatorsToken(gate, value) || (name === 'authorization' && hasBasicSecret(value))
}

function hasOperatorsToken({ config: { adminToken, metricsToken } }: Gate, value: string): boolean {
  return (adminToken !== null && value.includes(adminToken)) || (metricsToken !== null && value.includes(metricsToken))
}

/** As `curl -u` sends it, or an OAuth client that takes the site for its license server and encodes the underscore. */
function hasBasicSecret(authorization: string): boolean {
  const encoded = /^basic\s+(\S+)/i.exec(authorization)?.[1] ?? ''
  const pair = Buffer.from(encoded, 'base64').toString().replace(/%5f/gi, '_')
  return holdsSecret(pair)
}

/** How this install knows a request that it has already forwarded (RFC 8586). */
export function loopMark({ directory }: Gate): string {
  return `wayleave-${directory.installId.slice(0, 8)}`
}

export function isPortalCookie(pair: string): boolean {
  return pair
    .trimStart()
    .replace(/^__(?:Secure|Host)-/i, '')
    .startsWith(COOKIE_PREFIX)
}

/** Cookies ignore ports, so a browser sends the portal's to a gateway on the same host name. */
function withoutPortalCookies(cookies: string): string {
  if (!cookies.includes(COOKIE_PREFIX)) return redactSecrets(cookies)
  const kept = cookies.split(';').filter((pair) => !isPortalCookie(pair))
  return redactSecrets(kept.join(';').trim())
}
