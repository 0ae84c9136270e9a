import type { JsonWebKey } from 'node:crypto'
import type { RobotsTest } from '@/lib/crawlers/robots'
import type { Contract } from '@/lib/licensing/contract'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { compilePathAccess, type PathAccess, type PathRules } from '@/lib/licensing/paths'
import { compileRequestPrices, type RequestPricer } from '@/lib/licensing/request-price'
import type { SiteProtocols } from '@/lib/licensing/site-protocols'
import { type LicenseSegment, type LicenseTimeline, priceFromRow, toTimeline } from '@/lib/licensing/timeline'
import { type AddressTest, inRanges } from '@/lib/platform/addresses'
import type { PolicyEngine } from '@/lib/policy/engine'
import { type Budget, budgetOf, type SpendingLimits } from '@/lib/pricing/budget'
import { addMonths } from '@/lib/pricing/periods'
import { isSoldByRequest, type Price } from '@/lib/pricing/price'
import { type Part, partAt, runningAtMs } from '@/lib/pricing/timeline'
import type { KeyRow, LicenseRow, OfferRow, SiteRow } from './rows'

/** Rows made ready for the hot path. */

export interface GateSite extends SiteRow {
  /** With the address of the sample site or a folder filled in. */
  originUrl: URL
  /** Its scheme, host and port. */
  originAddress: string
  /** Decrypted. */
  originSecret: string | null
  engine: PolicyEngine
  robotsForbid: RobotsTest
  /** Where the public finds it, with no final slash. */
  url: string
  protocols: SiteProtocols
  isEncrypted: PathRules
}

export interface Terms extends Entitlement {
  accessTo: PathAccess
}

export interface Offer {
  slug: string
  name: string
  terms: Terms
  price: Price
  priceOf: RequestPricer
  isSoldByRequest: boolean
  contract: Contract
}

export interface GateLicense {
  id: string
  customerId: string
  status: LicenseRow['status']
  revision: number
  isApproved: boolean
  asksFirst: boolean
  isLiveOnly: boolean
  timeline: LicenseTimeline
  /** A clock that runs behind must neither undo a change that has returned nor reopen a closed month. */
  notBeforeMs: number
  unpaidFromMs: number | null
  limits: SpendingLimits
  /** The last answer of `standingAt`. */
  standing: Standing | null
}

/** A license's terms for one part of one month. */
export interface Standing {
  part: Part<LicenseSegment>
  terms: Terms
  priceOf: RequestPricer
  budget: Budget | null
}

export interface GateKey {
  id: string
  license: GateLicense
  /** Of a bound public key. */
  jwk: JsonWebKey | null
  siteId: string | null
  /** Null if the key works from anywhere. */
  allowsAddress: AddressTest | null
  expiresAtMs: number | null
  isRevoked: boolean
}

function compileTerms(terms: Entitlement): Terms {
  return { ...terms, accessTo: compilePathAccess(terms) }
}

export function coversSite({ site_ids }: Entitlement, siteId: string): boolean {
  return site_ids.length === 0 || site_ids.includes(siteId)
}

export function compileOffer(row: OfferRow): Offer {
  const price = priceFromRow(row.price)
  const pricing = { price, priceOf: compileRequestPrices(price), isSoldByRequest: isSoldByRequest(price) }
  return { ...row, ...pricing, terms: compileTerms(row.terms) }
}

export function compileLicense(row: LicenseRow): GateLicense {
  const timeline = toTimeline(row.timeline, 0)
  return {
    id: row.id,
    customerId: row.customer_id,
    status: row.status,
    revision: row.revision,
    isApproved: row.is_approved,
    asksFirst: row.asks_first,
    isLiveOnly: row.is_live_only,
    timeline,
    notBeforeMs: Math.max(row.changed_at_ms ?? 0, addMonths(timeline.anchorMs, row.closed_months)),
    unpaidFromMs: row.unpaid_from_ms,
    limits: {
      capMicros: row.cap_micros === null ? null : BigInt(row.cap_micros),
      creditMicros: BigInt(row.credit_micros),
      closedMonths: row.closed_months,
    },
    standing: null,
  }
}

/** By the clock, so that a new month, a trial's end or a downgrade waits for no worker. */
export function standingAt(license: GateLicense, nowMs: number): Standing {
  const { timeline, standing: known } = license
  const atMs = runningAtMs(timeline, Math.max(nowMs, license.notBeforeMs))
  if (known && known.part.startMs <= atMs && atMs < known.part.endMs) return known
  const part = partAt(timeline, atMs)
  license.standing = {
    part,
    terms: compileTerms(part.segment.entitlement),
    priceOf: compileRequestPrices(part.segment.price),
    budget: budgetOf(timeline, part, license.limits),
  }
  return license.standing
}

export function compileKey(row: KeyRow, license: GateLicense): GateKey {
  return {
    id: row.id,
    license,
    jwk: row.jwk,
    siteId: row.site_id,
    allowsAddress: row.address_ranges.length > 0 ? inRanges(row.address_ranges) : null,
    expiresAtMs: row.expires_at_ms,
    isRevoked: row.is_revoked,
  }
}
