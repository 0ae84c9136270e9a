import { hash } from 'node:crypto'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathAccess, type PathRules } from '@/lib/licensing/paths'
import type { LicenseSegment } from '@/lib/licensing/timeline'
import type { BulkDelivery, License } from '@/lib/platform/generated/client'

/** How much of a post a license gets. */
export interface Extent {
  /** Null for all of it. */
  excerptWords: number | null
  readings: string[]
}

/** Null if it gets none. */
export type ExtentRules = (place: { siteId: string; path: string }) => Extent | null

/** The one rule by which posts enter a delivery and leave it. `encryptionOf` gives undefined for a site that is gone. */
export function compileExtents(
  terms: Entitlement,
  encryptionOf: (siteId: string) => PathRules | undefined,
): ExtentRules {
  const accessTo = compilePathAccess(terms)
  return ({ siteId, path }) => {
    if (terms.site_ids.length > 0 && !terms.site_ids.includes(siteId)) return null
    const [readings, isEncrypted] = [readingsOf(path), encryptionOf(siteId)]
    if (!readings || !isEncrypted || isEncrypted(readings)) return null
    const access = accessTo(readings)
    return access && { excerptWords: access === 'excerpt' ? terms.delivery.excerpt_words : null, readings }
  }
}

/** Names what a license gets of a post. A delta lists the post when it changes. */
export function versionOf(contentHash: string, { excerptWords }: Extent): string {
  return contentHash.slice(0, 32) + (excerptWords === null ? '' : `-${excerptWords}`)
}

/** For a row of `posts` called `post`, joined to its `body`. It reads no text. */
export const HAS_GOODS_SQL = `coalesce(NOT post.is_hidden AND post.removed_at IS NULL
  AND (octet_length(body.html) > 0 OR body.media <> '[]'), false)`

export function pricesKeyOf({ price }: LicenseSegment): string {
  const byPath = price.paths.map(({ path, per_request }) => [path, per_request])
  return hash('sha256', JSON.stringify([price.currency, price.per_request, byPath]), 'base64url')
}

export function lackOfBulk({ planName, entitlement }: LicenseSegment): string | null {
  return entitlement.delivery.bulk ? null : `The ${planName} license does not include bulk delivery.`
}

/** For a license whose terms have bulk delivery: its customer may have chosen to do without. */
export function choiceAgainstBulk({ id, isLiveOnly }: Pick<License, 'id' | 'isLiveOnly'>): string | null {
  return isLiveOnly
    ? `This license has live access only. Its owner can switch bulk delivery on, on the license's page in the dashboard, or with PUT /api/v1/licenses/${id}/live-only and {"live_only": false}.`
    : null
}

export function lackOfForce(
  license: Pick<License, 'status' | 'cancelsAt' | 'unpaidFrom'>,
  nowMs: number,
): string | null {
  const hasCome = (time: Date | null): boolean => time !== null && time.getTime() <= nowMs
  if (license.status !== 'active') return `The license is ${license.status}.`
  if (hasCome(license.cancelsAt)) return 'The license is ended.'
  return hasCome(license.unpaidFrom) ? 'The license has an overdue invoice.' : null
}

const ORDER_AGAIN = 'since this delivery was built. Order a new one: what you have paid for is not billed again.'

/** Why none of its files may be handed out, if so. */
export function lackOfMark(
  delivery: Pick<BulkDelivery, 'isWatermarked'>,
  { entitlement }: LicenseSegment,
): string | null {
  return entitlement.delivery.watermark && !delivery.isWatermarked
    ? `The license has got a watermark ${ORDER_AGAIN}`
    : null
}

/** Why no more of its posts may be billed, if so. */
export function changeOfPrices(delivery: Pick<BulkDelivery, 'pricesKey'>, segment: LicenseSegment): string | null {
  return delivery.pricesKey === pricesKeyOf(segment)
    ? null
    : `The license's prices by request have changed ${ORDER_AGAIN}`
}
