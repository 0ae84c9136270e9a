import { type Entitlement, withOverrides } from '@/lib/licensing/entitlement'
import { compilePathRules, type PathRules } from '@/lib/licensing/paths'
import { type AddressTest, inRanges } from '@/lib/platform/addresses'
import type { KeyRow, LicenseRow, OfferRow, SiteRow } from './rows'

/** Rows made ready for the hot path. */

export interface GateSite extends SiteRow {
  /** With the sample site's address filled in. */
  originUrl: URL
  /** Decrypted. */
  originSecret: string | null
}

export interface Terms extends Entitlement {
  allowsPath: PathRules
}

export interface Offer {
  slug: string
  name: string
  terms: Terms
}

export interface GateLicense {
  id: string
  customerId: string
  status: LicenseRow['status']
  revision: number
  startedAtMs: number
  planSlug: string
  planName: string
  terms: Terms
}

export interface GateKey {
  id: string
  license: GateLicense
  siteId: string | null
  /** Null if the key works from anywhere. */
  allowsAddress: AddressTest | null
  expiresAtMs: number | null
  isRevoked: boolean
}

function compileTerms(terms: Entitlement): Terms {
  return { ...terms, allowsPath: compilePathRules(terms) }
}

export function compileOffer({ slug, name, terms }: OfferRow): Offer {
  return { slug, name, terms: compileTerms(terms) }
}

export function compileLicense(row: LicenseRow): GateLicense {
  return {
    id: row.id,
    customerId: row.customer_id,
    status: row.status,
    revision: row.revision,
    startedAtMs: row.started_at_ms ?? 0,
    planSlug: row.plan_slug,
    planName: row.plan_name,
    terms: compileTerms(withOverrides(row.terms, row.overrides)),
  }
}

export function compileKey(row: KeyRow, license: GateLicense): GateKey {
  return {
    id: row.id,
    license,
    siteId: row.site_id,
    allowsAddress: row.address_ranges.length > 0 ? inRanges(row.address_ranges) : null,
    expiresAtMs: row.expires_at_ms,
    isRevoked: row.is_revoked,
  }
}
