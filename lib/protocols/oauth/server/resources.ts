import { siteUrl } from '@/lib/licensing/site-url'
import { WITH_HOSTS } from '@/lib/licensing/sites'
import type { Services } from '@/lib/platform/context'
import { MCP_PATHS, UCP_PATHS } from '../urls'

/** What a token can be for, by RFC 8707. */
export interface Resource {
  /** In the canonical spelling. */
  url: string
  /** Null for the whole install. */
  site: { id: string; slug: string; name: string } | null
}

export function isWholeInstall(portalUrl: string, url: unknown): boolean {
  return installUrls(portalUrl).some((known) => known === url)
}

function installUrls(portalUrl: string): string[] {
  return [portalUrl, ...[...MCP_PATHS, ...Object.values(UCP_PATHS)].map((path) => portalUrl + path)]
}

/** The portal's URL first, then the others that mean the whole install, then each site. */
export async function listResources({ db, config }: Services): Promise<Resource[]> {
  const sites = await db.site.findMany({ include: WITH_HOSTS, orderBy: { slug: 'asc' } })
  return [
    ...installUrls(config.portalUrl).map((url) => ({ url, site: null })),
    ...sites.map(({ id, slug, name, publicUrl, hosts }) => ({
      url: canonicalResource(siteUrl({ public_url: publicUrl, hosts: hosts.map(({ host }) => host) }, config)),
      site: { id, slug, name },
    })),
  ]
}

export async function findResource(services: Services, url: string): Promise<Resource | undefined> {
  if (isWholeInstall(services.config.portalUrl, url)) return { url, site: null }
  return (await listResources(services)).find((resource) => resource.url === url)
}

/** The library compares text, and clients differ on a final slash, a default port and the case of a host. */
export function canonicalResource(written: string): string {
  return URL.parse(written)?.href.replace(/\/$/, '') ?? written
}
