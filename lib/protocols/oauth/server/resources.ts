import { siteUrl } from '@/lib/licensing/site-url'
import { WITH_HOSTS } from '@/lib/licensing/sites'
import type { Services } from '@/lib/platform/context'

/** What a token can be for, by RFC 8707. */
export interface Resource {
  /** In the canonical spelling. */
  url: string
  /** Null for the whole install. */
  site: { id: string; slug: string; name: string } | null
}

/** The whole install first, then each site. Any other URL that is to mean the whole install belongs here. */
export async function listResources({ db, config }: Services): Promise<Resource[]> {
  const sites = await db.site.findMany({ include: WITH_HOSTS, orderBy: { slug: 'asc' } })
  return [
    { url: config.portalUrl, site: null },
    ...sites.map(({ id, slug, name, publicUrl, hosts }) => ({
      url: canonicalResource(siteUrl({ public_url: publicUrl, hosts: hosts.map(({ host }) => host) }, config)),
      site: { id, slug, name },
    })),
  ]
}

export async function findResource(services: Services, url: string): Promise<Resource | undefined> {
  if (url === services.config.portalUrl) return { url, site: null }
  return (await listResources(services)).find((resource) => resource.url === url)
}

/** The library compares text, and clients differ on a final slash, a default port and the case of a host. */
export function canonicalResource(written: string): string {
  return URL.parse(written)?.href.replace(/\/$/, '') ?? written
}
