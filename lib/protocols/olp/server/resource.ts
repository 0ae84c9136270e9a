import { CONTENT_PREFIX } from '@/lib/gate/hosts/middleware-headers'
import type { Call } from './call'
import { OAuthError, quoted } from './oauth-error'

export const MAX_RESOURCE_LENGTH = 2048

export interface Resource {
  /** The site's address as the caller wrote it, if it did. */
  origin: string | null
  /** As written, without any query. It may be a pattern. */
  path: string
}

const ABSOLUTE_URL = /^(https?:\/\/[^/?#]*)(.*)$/is
const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]']

/** A path, or a URL at the site or under the portal's route for it. Otherwise throws `code`. */
export function readResource(call: Call, written: string, code: 'invalid_resource' | 'invalid_request'): Resource {
  const { site, gate } = call
  if (written.length > MAX_RESOURCE_LENGTH) {
    throw new OAuthError(code, `resource is over ${MAX_RESOURCE_LENGTH} characters.`)
  }
  // The path is not given to a URL parser, which would choose one of its readings.
  const [, base, target = written] = ABSOLUTE_URL.exec(written) ?? []
  const path = target.replace(/[?#].*/s, '')
  if (base === undefined && /^[/*]/.test(path)) return { origin: null, path }
  const url = base === undefined ? null : URL.parse(base)
  if (!url) throw new OAuthError(code, `resource must be a path such as /news/*, or a URL. It is ${quoted(written)}.`)

  if (url.origin === new URL(gate.config.portalUrl).origin && `${path}/`.startsWith(`${CONTENT_PREFIX}/`)) {
    const slug = URL.parse(written)?.searchParams.get('site')?.trim().toLowerCase() || null
    const isThisSite = gate.directory.siteForSlug(slug)?.id === site.id
    if (isThisSite) return { origin: null, path: path.slice(CONTENT_PREFIX.length) || '/' }
  } else if (isNameOfSite(call, url.hostname.replace(/\.$/, ''))) {
    return { origin: url.origin, path: path || '/' }
  }
  throw new OAuthError(code, `${quoted(written)} is not at ${site.name} (${site.url}), whose license server this is.`)
}

function isNameOfSite({ site, gate }: Call, hostname: string): boolean {
  if (site.hosts.includes(hostname) || hostname === new URL(site.url).hostname) return true
  // A lone site answers to any name. Of those, only the install's own are believed.
  const isLocal = LOOPBACK_NAMES.includes(hostname) || hostname === new URL(gate.config.portalUrl).hostname
  return isLocal && gate.directory.siteForHost(hostname)?.id === site.id
}

/** The path of one page as it would come off the wire, a character for each byte. */
export function readAssetPath(call: Call, written: string): string {
  const { path } = readResource(call, written, 'invalid_request')
  if (!path.startsWith('/')) throw new OAuthError('invalid_request', "resource must be a page's URL, or its path.")
  return Buffer.from(path).toString('latin1')
}
