import { addMonths, monthAt } from '@/lib/pricing/periods'
import { isFree, type Price, priceFromColumns, priceInput } from '@/lib/pricing/price'
import type { Discount, Segment, Timeline } from '@/lib/pricing/timeline'
import type { Contract } from './contract'
import { type Entitlement, withOverrides } from './entitlement'
import type { StoredOverrides } from './offer'

// Plain SQL, because the gate reads this too: it and the invoice then go by the very same figures.

export interface LicenseSegment extends Segment {
  planSlug: string
  entitlement: Entitlement
  contract: Contract
}

export type LicenseTimeline = Timeline<LicenseSegment>

export interface SegmentRow {
  /** Null until the license starts. */
  start_ms: number | null
  is_trial: boolean
  plan_id: string
  plan_slug: string
  plan_version_id: string
  plan_name: string
  entitlement: Entitlement
  contract: Contract
  /** Its amounts are millionths. */
  price: Price
  overrides: StoredOverrides
}

export interface DiscountRow {
  id: string
  name: string
  percent_ppm: number | null
  amount_micros: string | null
  currency: string | null
  months: number | null
  covers_running_month: boolean
  is_for_one_license: boolean
  created_ms: number
  ended_ms: number | null
  plan_ids: string[] | null
}

export interface TimelineRow {
  anchor_ms: number | null
  end_ms: number | null
  currency: string | null
  segments: [SegmentRow, ...SegmentRow[]]
  discounts: DiscountRow[]
  rolled_over: Record<number, number>
}

export function millisecondsOf(column: string): string {
  return `(extract(epoch FROM ${column}) * 1000)::bigint`
}

/** An `Entitlement`, from the plan version `v`. */
export const ENTITLEMENT_SQL = `json_build_object(
  'site_ids', v.site_ids, 'allowed_paths', v.allowed_paths, 'forbidden_paths', v.forbidden_paths, 'uses', v.uses,
  'rate_limit', json_build_object('requests', v.rate_requests, 'seconds', v.rate_seconds),
  'quota', CASE WHEN v.quota_requests IS NOT NULL
    THEN json_build_object('requests', v.quota_requests, 'on_exceed', v.quota_on_exceed, 'roll_over', v.quota_rolls_over) END,
  'delivery', v.delivery)`

/** From the plan version `v`, for `priceFromRow`. */
export const PRICE_SQL = `json_build_object('currency', v.currency, 'interval', v.interval, 'base', v.base_micros::text,
  'overage_per_1000', v.overage_per_1000_micros::text, 'per_request', v.per_request_micros::text,
  'per_gb', v.per_gb_micros::text, 'paths', v.path_prices, 'prepaid', v.is_prepaid)`

/** Its `DiscountRow`s, from the license `l`. */
export const DISCOUNTS_SQL = `(SELECT coalesce(json_agg(discount ORDER BY id), '[]') FROM (
  SELECT d.id, d.name, d.percent_ppm, d.amount_micros::text, d.currency, d.months, d.covers_running_month,
    d.license_id IS NOT NULL AS is_for_one_license, ${millisecondsOf('d.created_at')} AS created_ms,
    ${millisecondsOf('d.ended_at')} AS ended_ms, c.plan_ids
  FROM discounts d LEFT JOIN discount_codes c ON c.id = d.code_id
  WHERE d.customer_id = l.customer_id AND coalesce(d.license_id, l.id) = l.id
    AND (l.ended_at IS NULL OR d.created_at <= l.ended_at)) discount)`

/** A `TimelineRow`, from the license `l`. */
export const TIMELINE_SQL = `json_build_object(
  'anchor_ms', ${millisecondsOf('l.started_at')},
  'end_ms', ${millisecondsOf('coalesce(l.ended_at, l.cancels_at)')},
  'currency', l.currency,
  'segments', (SELECT json_agg(segment ORDER BY start_ms) FROM (
    SELECT ${millisecondsOf('s.start_at')} AS start_ms, coalesce(s.is_trial, false) AS is_trial, p.id AS plan_id,
      p.slug AS plan_slug, v.id AS plan_version_id, v.name AS plan_name, ${ENTITLEMENT_SQL} AS entitlement,
      ${PRICE_SQL} AS price, v.contract, coalesce(s.overrides, l.overrides) AS overrides
    FROM (SELECT) always LEFT JOIN license_segments s ON s.license_id = l.id
    JOIN plan_versions v ON v.id = coalesce(s.plan_version_id, l.plan_version_id)
    JOIN plans p ON p.id = v.plan_id) segment),
  'discounts', ${DISCOUNTS_SQL},
  'rolled_over', (SELECT coalesce(json_object_agg(month, rolled_over_requests), '{}')
    FROM license_months WHERE license_id = l.id AND rolled_over_requests > 0))`

/** A license that has not started is taken to start at `nowMs`. */
export function toTimeline(row: TimelineRow, nowMs: number): LicenseTimeline {
  const anchorMs = row.anchor_ms ?? nowMs
  const [first, ...later] = row.segments
  const prices = row.segments.map(priceOf)
  const currency = row.currency ?? (prices.find((price) => !isFree(price)) ?? priceOf(later.at(-1) ?? first)).currency
  return {
    anchorMs,
    endMs: row.end_ms,
    currency,
    segments: [toSegment(first, anchorMs), ...later.map((segment) => toSegment(segment, anchorMs))],
    discounts: row.discounts
      .filter((discount) => (discount.currency ?? currency) === currency)
      .map((discount) => toDiscount(discount, anchorMs)),
    rolledOver: row.rolled_over,
  }
}

function priceOf({ price, overrides }: SegmentRow): Price {
  return overrides.price ?? priceFromRow(price)
}

export function priceFromRow(price: Price): Price {
  return priceFromColumns({
    ...price,
    baseMicros: BigInt(price.base),
    overagePer1000Micros: BigInt(price.overage_per_1000),
    perRequestMicros: BigInt(price.per_request),
    perGbMicros: BigInt(price.per_gb),
    pathPrices: price.paths,
    isPrepaid: price.prepaid,
  })
}

function toSegment(row: SegmentRow, anchorMs: number): LicenseSegment {
  const { price: _price, contract = row.contract, ...overrides } = row.overrides
  const entitlement = withOverrides(row.entitlement, overrides)
  const segment: LicenseSegment = {
    startMs: row.start_ms ?? anchorMs,
    planId: row.plan_id,
    planSlug: row.plan_slug,
    planVersionId: row.plan_version_id,
    planName: row.plan_name,
    price: priceOf(row),
    quota: entitlement.quota,
    entitlement,
    contract,
    isTrial: false,
  }
  return row.is_trial ? asTrial(segment) : segment
}

/** A trial costs nothing, so its quota is a hard limit. */
export function asTrial(segment: LicenseSegment): LicenseSegment {
  const quota = segment.quota && ({ ...segment.quota, on_exceed: 'block', roll_over: false } as const)
  const price = priceInput.parse({ currency: segment.price.currency })
  return { ...segment, price, quota, entitlement: { ...segment.entitlement, quota }, isTrial: true }
}

export function toDiscount(row: DiscountRow, anchorMs: number): Discount {
  const firstMonthFrom = (atMs: number): number => (atMs <= anchorMs ? 0 : monthAt(anchorMs, atMs - 1) + 1)
  const firstMonth = row.covers_running_month ? monthAt(anchorMs, row.created_ms) : firstMonthFrom(row.created_ms)
  const ends = [row.ended_ms === null ? Number.POSITIVE_INFINITY : firstMonthFrom(row.ended_ms)]
  if (row.months !== null) ends.push(firstMonth + row.months)
  // A customer's discount does not begin afresh with each license that it takes later.
  if (row.months !== null && !row.is_for_one_license && row.created_ms < anchorMs) {
    ends.push(firstMonthFrom(addMonths(row.created_ms, row.months)))
  }
  return {
    id: row.id,
    name: row.name,
    percentPpm: row.percent_ppm,
    amountMicros: row.amount_micros === null ? null : BigInt(row.amount_micros),
    firstMonth,
    endMonth: Math.min(...ends),
    planIds: row.plan_ids ?? [],
  }
}
