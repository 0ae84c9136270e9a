import { type GateRequest, headerOf } from '@/lib/gate/request'
import { isLoopback } from '@/lib/platform/addresses'

/**
 * The URLs that a client may have asked for: by its Host, and by the public name, in case a proxy changed that.
 * A Host that is not ours is left out. A lone site answers to any, so a signature made for a stranger's site could
 * otherwise be brought here by that stranger.
 */
export function addressedUrls(request: GateRequest, portalUrl: string): string[] {
  const { site, protocol, portalTarget } = request
  const isPortal = portalTarget !== undefined
  const publicUrl = URL.parse(isPortal ? portalUrl : (site.public_url ?? `${protocol}://${site.hosts[0]}`))
  const host = isPortal ? headerOf(request.headers, 'host') : request.publicHost
  const asked = host ? URL.parse(`${protocol}://${host}`) : null
  const name = asked?.hostname.replace(/^\[|\]$|\.$/g, '') ?? ''
  const ownNames = [publicUrl?.hostname, URL.parse(portalUrl)?.hostname, 'localhost', ...(isPortal ? [] : site.hosts)]
  const isOwn = ownNames.includes(name) || (/^[\d.]+$|:/.test(name) && isLoopback(name))
  const origins = [isOwn ? asked?.origin : undefined, publicUrl?.origin].filter((origin) => origin !== undefined)
  return [...new Set(origins)].map((origin) => origin + (portalTarget ?? request.path + request.query))
}
