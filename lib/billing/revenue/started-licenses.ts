import { queryReport } from '@/lib/ledger/report-query'
import {
  DISCOUNTS_SQL,
  type DiscountRow,
  ENTITLEMENT_SQL,
  type LicenseTimeline,
  millisecondsOf,
  PRICE_SQL,
  priceFromRow,
  type SegmentRow,
  toTimeline,
} from '@/lib/licensing/timeline'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'

const { sql, raw } = Prisma

/** A license that has started, with its terms over time. Its timeline leaves out the quota that rolled over. */
export interface Started {
  licenseId: string
  customerId: string
  customerName: string
  timeline: LicenseTimeline
}

type OwnTerms = Pick<SegmentRow, 'start_ms' | 'is_trial' | 'overrides' | 'plan_version_id'>

interface LicenseRow extends Omit<Started, 'timeline'> {
  anchor_ms: number
  end_ms: number | null
  currency: string | null
  segments: [OwnTerms, ...OwnTerms[]]
  discounts: DiscountRow[]
}

/** Every license that has run since `sinceMs`. A plan's version is read once, and not for each license that is on it. */
export async function loadStarted(context: Context, sinceMs: number): Promise<Started[]> {
  const licenses = await queryReport<LicenseRow>(
    context,
    sql`SELECT l.id AS "licenseId", owner.id AS "customerId", owner.name AS "customerName", l.currency, segments,
        ${raw(millisecondsOf('l.started_at'))}::float8 AS anchor_ms,
        ${raw(millisecondsOf('coalesce(l.ended_at, l.cancels_at)'))}::float8 AS end_ms, ${raw(DISCOUNTS_SQL)} AS discounts
      FROM licenses l JOIN customers owner ON owner.id = l.customer_id JOIN (
        SELECT l.id AS license_id, json_agg(json_build_object('start_ms', ${raw(millisecondsOf('start_at'))},
          'is_trial', coalesce(is_trial, false), 'overrides', coalesce(s.overrides, l.overrides),
          'plan_version_id', coalesce(s.plan_version_id, l.plan_version_id)) ORDER BY start_at) AS segments
        FROM licenses l LEFT JOIN license_segments s ON s.license_id = l.id GROUP BY 1
      ) terms ON terms.license_id = l.id
      WHERE l.started_at IS NOT NULL AND (l.ended_at IS NULL OR l.ended_at >= ${new Date(sinceMs)})`,
  )
  const versionIds = new Set(licenses.flatMap(({ segments }) => segments.map((segment) => segment.plan_version_id)))
  const versions = await queryReport<Omit<SegmentRow, keyof OwnTerms> & { id: string }>(
    context,
    sql`SELECT v.id, p.id AS plan_id, p.slug AS plan_slug, v.name AS plan_name, v.contract,
        ${raw(ENTITLEMENT_SQL)} AS entitlement, ${raw(PRICE_SQL)} AS price
      FROM plan_versions v JOIN plans p ON p.id = v.plan_id WHERE v.id = ANY(${[...versionIds]}::text[])`,
  )
  const byId = new Map(
    versions.map((version) => [version.id, { ...version, parsedPrice: priceFromRow(version.price) }]),
  )
  function withVersion(own: OwnTerms): SegmentRow {
    const version = byId.get(own.plan_version_id)
    if (!version) throw new Error(`The plan version ${own.plan_version_id} is missing`)
    const { plan_id, plan_slug, plan_name, contract, entitlement, price, parsedPrice } = version
    const { start_ms, is_trial, plan_version_id } = own
    // As an override, the version's price is not parsed again for each license.
    const overrides = { price: parsedPrice, ...own.overrides }
    return {
      start_ms,
      is_trial,
      plan_version_id,
      plan_id,
      plan_slug,
      plan_name,
      contract,
      entitlement,
      price,
      overrides,
    }
  }
  const nowMs = context.now()
  return licenses.map(({ licenseId, customerId, customerName, segments: [first, ...later], ...row }) => {
    const segments: [SegmentRow, ...SegmentRow[]] = [withVersion(first), ...later.map(withVersion)]
    return { licenseId, customerId, customerName, timeline: toTimeline({ ...row, segments, rolled_over: {} }, nowMs) }
  })
}
