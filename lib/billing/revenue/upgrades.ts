import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import { LICENSE_PARTS } from '@/lib/licensing/license-schemas'
import { findUpgradesFor } from '@/lib/licensing/upgrade-offer'
import type { Context } from '@/lib/platform/context'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import { Prisma } from '@/lib/platform/generated/client'
import { listQuery, listView } from '@/lib/platform/paging'
import { percentage, percentView } from './figures'
import { type MonthRange, periodOf, rangeFields, rangeOf, rangeView } from './months'
import { licenseNames } from './quota-use'
import { type Extent, pageOf } from './ranking'
import { readReportQuery } from './scope'

const { sql } = Prisma

const candidateStatus = z.enum(['candidate', 'upgraded', 'former'])

const candidateView = licenseNames.extend({
  status: candidateStatus.describe('A candidate now; one that was and upgraded; or one that was and did not.'),
  candidate_since: timeView.describe('The first time in these months that three closed months made it one.'),
  requests: z.int().describe('In the latest three months that made it one.'),
  included_requests: z.number(),
  used_percent: percentView,
  upgraded_at: timeView.nullable(),
  offer: z.string().nullable().describe('For a candidate: the slug of the cheapest public plan that is a step up.'),
  offer_name: z.string().nullable(),
})
export type CandidateView = z.output<typeof candidateView>

export const upgradesQuery = listQuery.extend({ ...rangeFields, status: candidateStatus.optional() })
export const upgradesView = rangeView.extend({
  totals: z.object({
    candidates_now: z.int().describe('Those of `candidates` that still are.'),
    candidates: z.int().describe('Licenses that were candidates at some time in these months.'),
    upgraded: z.int().describe('Those of them that upgraded within three months of being one.'),
    upgraded_percent: percentView,
  }),
  ...listView(candidateView).shape,
})
export type UpgradesView = z.output<typeof upgradesView>

interface CandidateRow
  extends z.output<typeof licenseNames>,
    Pick<CandidateView, 'status' | 'requests' | 'included_requests'> {
  candidate_since: Date
  upgraded_at: Date | null
}

/** A run is three closed months in a row. One that an upgrade falls in says nothing about the plan that followed. */
function candidates(range: MonthRange): Prisma.Sql {
  const { startMs, endMs } = periodOf(range)
  // Later runs are read too, but only to tell who is a candidate still.
  const inRange = sql`end_at < ${new Date(endMs)}`
  return sql`WITH runs AS (
      SELECT license_id, month, end_at, min(start_at) OVER run AS start_at, count(included_requests) OVER run AS months,
        sum(requests) OVER run AS requests, sum(included_requests) OVER run AS included
      FROM license_months WHERE end_at > ${new Date(startMs)}::timestamptz - interval '4 months'
      WINDOW run AS (PARTITION BY license_id ORDER BY month ROWS 2 PRECEDING)
    ), upgrades AS (
      SELECT license_id, array_agg(effective_at) AS times FROM plan_changes WHERE kind = 'upgrade' AND status = 'done' GROUP BY 1
    ), full_runs AS MATERIALIZED (
      SELECT runs.*, (SELECT min(at) FROM unnest(times) AS at WHERE at > start_at) AS upgrade_at
      FROM runs LEFT JOIN upgrades USING (license_id)
      WHERE months = 3 AND requests > included * 0.8 AND end_at + interval '1 month' > ${new Date(startMs)}
    ), found AS (
      SELECT license_id, min(end_at) AS candidate_since, max(month) FILTER (WHERE upgrade_at IS NULL) AS last_month,
        (array_agg(requests ORDER BY month DESC) FILTER (WHERE ${inRange}))[1]::float8 AS requests,
        (array_agg(included ORDER BY month DESC) FILTER (WHERE ${inRange}))[1]::float8 AS included_requests,
        max(upgrade_at) FILTER (WHERE ${inRange} AND upgrade_at < end_at + interval '3 months') AS upgraded_at
      FROM full_runs WHERE upgrade_at IS NULL OR upgrade_at >= end_at GROUP BY 1 HAVING bool_or(${inRange})
    )
    SELECT license_id, l.customer_id, c.name AS customer_name, v.name AS plan_name, candidate_since, requests,
      included_requests, upgraded_at,
      CASE WHEN last_month = l.closed_months - 1 AND l.status = 'active' AND l.cancels_at IS NULL THEN 'candidate'
        WHEN upgraded_at IS NOT NULL THEN 'upgraded' ELSE 'former' END AS status
    FROM found JOIN licenses l ON l.id = license_id JOIN customers c ON c.id = l.customer_id
    JOIN plan_versions v ON v.id = l.plan_version_id
    ORDER BY requests / greatest(included_requests, 1) DESC, license_id`
}

/** Licenses that used over 80% of their quota across three closed months, and what came of it. Candidates come first. */
export async function listUpgradeCandidates(
  context: Context,
  input?: unknown,
  extent: Extent = 'page',
): Promise<UpgradesView> {
  const query = readReportQuery(context, upgradesQuery, input)
  const range = rangeOf(query, context.now())
  const rows = await queryReport<CandidateRow>(context, candidates(range))
  const wanted = query.status ? [query.status] : candidateStatus.options
  const inOrder = wanted.flatMap((status) => rows.filter((row) => row.status === status))
  const page = pageOf(inOrder, query, extent, (row) => `${row.customer_name}\n${row.plan_name}`)
  const upgraded = rows.filter((row) => row.upgraded_at).length
  return {
    ...range,
    totals: {
      candidates_now: rows.filter(({ status }) => status === 'candidate').length,
      candidates: rows.length,
      upgraded,
      upgraded_percent: percentage(upgraded, rows.length),
    },
    ...page,
    data: await withOffers(context, page.data),
  }
}

async function withOffers({ db }: Context, rows: CandidateRow[]): Promise<CandidateView[]> {
  const ids = rows.filter(({ status }) => status === 'candidate').map((row) => row.license_id)
  const offers = await findUpgradesFor(
    db,
    await db.license.findMany({ where: { id: { in: ids } }, include: LICENSE_PARTS }),
  )
  return rows.map((row) => ({
    ...row,
    candidate_since: row.candidate_since.toISOString(),
    used_percent: percentage(row.requests, row.included_requests),
    upgraded_at: timeOrNull(row.upgraded_at),
    offer: offers.get(row.license_id)?.slug ?? null,
    offer_name: offers.get(row.license_id)?.current.name ?? null,
  }))
}
