import { isWayleaveError } from '@/lib/platform/errors'
import { type PostAddress, readAddress } from './posts/address'
import type { ShelfSite } from './shelf'

/** Stands in for the host of a bare path. It is no site's. */
export const NO_HOST = 'path.invalid'

/** Of a URL or a path. Null if no post could be there. */
export function addressOrNull(written: string): PostAddress | null {
  try {
    return readAddress(written, `https://${NO_HOST}`)
  } catch (error) {
    if (isWayleaveError(error)) return null
    throw error
  }
}

/** The site that answers to the URL's host, with or without `www.`. */
export function siteOfUrl(sites: readonly ShelfSite[], url: string): ShelfSite | undefined {
  const bare = (host: string): string => host.replace(/^www\.|\.$/g, '')
  const { hostname } = new URL(url)
  const hostsOf = (site: ShelfSite): string[] => [...site.hosts, new URL(site.url).hostname]
  return (
    sites.find((site) => hostsOf(site).includes(hostname)) ??
    sites.find((site) => hostsOf(site).map(bare).includes(bare(hostname)))
  )
}
