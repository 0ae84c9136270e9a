import { WayleaveError } from './errors'

/** Node's headers, or the Web's. */
type HeaderOf = (name: 'host' | 'origin' | 'referer' | 'sec-fetch-site') => string | null | undefined

export const NOT_FROM_OWN_PAGE =
  "This request did not come from one of the portal's own pages. Open the page and try again there. Scripts use /api/v1."

/**
 * Whether a browser says that a page of the portal sent this request. A cookie does not show that: SameSite lets the
 * publisher's own site, on another port or subdomain, bring it along.
 */
export function isFromOwnPage(headerOf: HeaderOf, method: string, portalUrl: string): boolean {
  // Browsers send it over HTTPS and to localhost only. `none` is a bookmark, or an address that was typed.
  const site = headerOf('sec-fetch-site')
  if (site && site !== 'same-origin' && site !== 'none') return false
  // A link has no Origin.
  const isLink = method === 'GET' || method === 'HEAD'
  if (isLink && site) return true
  const sender = URL.parse(headerOf(isLink ? 'referer' : 'origin') ?? '')
  if (!sender) return false
  const portal = new URL(portalUrl)
  if (sender.origin === portal.origin) return true
  // The portal under a second name. Host has no scheme, and a proxy may drop its port, so under the first it proves nothing.
  return sender.host === headerOf('host') && (site === 'same-origin' || sender.hostname !== portal.hostname)
}

/** For a download that is billed or counted. The portal's server asks this of every method but GET, HEAD and OPTIONS. */
export function requireOwnPage({ headers, method }: Request, portalUrl: string): void {
  if (!isFromOwnPage((name) => headers.get(name), method, portalUrl)) {
    throw new WayleaveError('cross_site', NOT_FROM_OWN_PAGE)
  }
}
