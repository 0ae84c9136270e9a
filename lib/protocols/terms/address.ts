import type { GateRequest } from '@/lib/gate/request'
import { RSL_TYPE } from './rsl-file'

export const LICENSE_PATH = '/license.xml'

const HOST_AND_PORT = /^([a-z0-9_.-]{1,253}|\[[0-9a-f:.]{2,45}\])(?::(\d{1,5}))?$/

export interface SiteAddress {
  /** With no final slash. */
  url: string
  /** The client could have written anything here, so it must not go into a response that a cache may keep. */
  isClientsWord: boolean
}

/** Where this client finds the site. Caches often leave the port out of their key, so it counts as much as the name. */
export function addressOf(
  { host, site, publicHost, protocol }: Pick<GateRequest, 'host' | 'site' | 'publicHost' | 'protocol'>,
  gatewayPort: number,
): SiteAddress {
  const [, name, port] = (site.public_url === null && host !== 'portal' && HOST_AND_PORT.exec(publicHost)) || []
  if (name === undefined) return { url: site.url, isClientsWord: false }
  const isKnown = site.hosts.includes(name) && (port === undefined || port === String(gatewayPort))
  return { url: `${protocol}://${publicHost}`, isClientsWord: !isKnown }
}

/** With an empty `siteUrl` the target is relative. */
export function licenseLink(siteUrl: string): string {
  return `<${siteUrl}${LICENSE_PATH}>; rel="license"; type="${RSL_TYPE}"`
}
