import type { IncomingHttpHeaders } from 'node:http'
import type { GateSite } from '@/lib/gate/directory/model'
import { LICENSE_PATH, licenseLink } from './address'
import type { Published } from './published'
import type { RobotsTerms } from './robots-text'
import { isReserved, tdmHeaders } from './tdmrep'

// What goes where, by a site's settings. The gate and the panel's preview both ask here.

export function publishes(site: GateSite, setting: 'publish_rsl' | 'publish_signals' | 'publish_tdmrep'): boolean {
  return site.mode !== 'off' && site.protocols[setting]
}

/** Null if robots.txt is left alone. */
export function robotsTermsOf(site: GateSite, published: Published, siteUrl: string): RobotsTerms | null {
  const licenseUrl = publishes(site, 'publish_rsl') ? siteUrl + LICENSE_PATH : null
  const signals = publishes(site, 'publish_signals') ? published.freeUses.regions : null
  return licenseUrl || signals ? { licenseUrl, signals } : null
}

/** A refusal must always say where a license is to be had. */
export function linkForRefusal(site: GateSite, siteUrl: string, portalUrl: string): string {
  return publishes(site, 'publish_rsl') ? licenseLink(siteUrl) : `<${portalUrl}/>; rel="license"`
}

export function headersForPage(
  site: GateSite,
  published: Published,
  page: { siteUrl: string; path: string; fromOrigin: IncomingHttpHeaders },
): string[] {
  const headers = publishes(site, 'publish_tdmrep')
    ? tdmHeaders(page.fromOrigin, isReserved(published.freeUses.at(page.path)), published.tdmPolicyUrl)
    : []
  if (publishes(site, 'publish_rsl')) headers.push('link', licenseLink(page.siteUrl))
  return headers
}
