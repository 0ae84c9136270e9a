import { isIP } from 'node:net'
import { type Capability, CHECKOUT, LOOKUP, REST_PATH, SEARCH } from '../wire/names'
import { hostOf, REVERSE_DOMAIN, reversed } from '../wire/reverse-domain'
import { APRIL, AUGUST, type Version } from '../wire/versions'

// UCP ties a name to a domain, and each install has only its own: news.example may define example.news.*.

export const LICENSE_VERSION = '2026-12-20'
const LICENSE_SPEC_PATH = '/docs/ucp-license'
export const EXTENDED = [CHECKOUT, SEARCH, LOOKUP] as const

const HOST_RULES: Record<Version, string> = {
  [AUGUST]: 'whose parts are letters and digits, with hyphens only inside them',
  [APRIL]: 'with no hyphen, and no part that starts with a digit',
}

/** `.internal` is reserved for private use, so this is nobody's. */
const PRIVATE_AUTHORITY = 'internal.wayleave'

export type LicenseExtension = { capability: Capability; reason: null } | { capability: null; reason: string }

function faultOfHost(host: string, version: Version): string | null {
  if (host.startsWith('[') || isIP(host)) return `${host} is an IP address`
  if (!host.includes('.') || host.endsWith('.localhost')) return `${host} is not a public domain name`
  if (/(?:^|\.)ucp\.dev$/.test(host)) return 'names under ucp.dev are reserved'
  if (REVERSE_DOMAIN[version].test(reversed(host))) return null
  return `UCP ${version} takes only a host ${HOST_RULES[version]}, which ${host} is not`
}

/** Our extension for license terms, or else why this install cannot offer it, in a sentence for the admin. */
export function licenseExtensionOf(portalUrl: string, version: Version): LicenseExtension {
  const host = hostOf(portalUrl)
  const fault = faultOfHost(host, version) ?? (portalUrl.startsWith('https:') ? null : 'its schema needs HTTPS')
  if (fault) return { capability: null, reason: `The extension takes its name from PORTAL_URL, and ${fault}.` }
  const capability = {
    name: `${reversed(host)}.shopping.license`,
    version: LICENSE_VERSION,
    // April ties the page to the domain too, and not only the schema.
    spec: portalUrl + LICENSE_SPEC_PATH,
    schema: `${portalUrl}${REST_PATH}/schemas/${version}/license.json`,
    extends: [...EXTENDED],
  }
  return { capability, reason: null }
}

/** For August's claims and policy types. Nothing is fetched for those, so an install with no domain has them too. */
function authorityOf(portalUrl: string): string {
  const host = hostOf(portalUrl)
  return faultOfHost(host, AUGUST) ? PRIVATE_AUTHORITY : reversed(host)
}

/** The programme's value in `context.eligibility`, and its key in `loyalty`. */
export function loyaltyClaimOf(portalUrl: string): string {
  return `${authorityOf(portalUrl)}.loyalty`
}

export function policyTypeOf(portalUrl: string, subject: 'billing' | 'license'): string {
  return `${authorityOf(portalUrl)}.policy.${subject}`
}
