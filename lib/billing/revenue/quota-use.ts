import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { listQuery, listView, mapList } from '@/lib/platform/paging'
import { isWithin } from './entries'
import { countsOf, percentage, percentView } from './figures'
import { type MonthRange, monthsIn, rangeFields, rangeOf, rangeView } from './months'
import { type Extent, pageOf } from './ranking'
import { readReportQuery } from './scope'

const { sql } = Prisma

const quotaCounts = z.object({
  closed_months: z.int().describe("Licenses' months that had a quota and have been closed."),
  requests: z.int(),
  included_requests: z.number().describe('With what rolled over.'),
  used_to_50: z.int().describe('Those months by how much of the quota they used, in percent.'),
  used_to_80: z.int(),
  used_to_100: z.int(),
  used_over_100: z.int(),
  months_with_overage: z.int(),
  overage_requests: z.int(),
})
type QuotaCounts = z.output<typeof quotaCounts>
const COUNTS = quotaCounts.keyof().options

const quotaFigures = quotaCounts.extend({
  used_percent: percentView.describe('requests of included_requests.'),
  overage_percent: percentView.describe('How often overage happens: months_with_overage of closed_months.'),
})
export type QuotaFigures = z.output<typeof quotaFigures>

const SUMS = sql`count(*)::int AS closed_months, sum(requests)::float8 AS requests,
  sum(included_requests)::float8 AS included_requests,
  count(*) FILTER (WHERE requests <= included_requests * 0.5)::int AS used_to_50,
  count(*) FILTER (WHERE requests > included_requests * 0.5 AND requests <= included_requests * 0.8)::int AS used_to_80,
  count(*) FILTER (WHERE requests > included_requests * 0.8 AND requests <= included_requests)::int AS used_to_100,
  count(*) FILTER (WHERE requests > included_requests)::int AS used_over_100,
  count(*) FILTER (WHERE overage_requests > 0)::int AS months_with_overage,
  sum(overage_requests)::float8 AS overage_requests`

/** A license's month counts where it ended, which is also when its overage is invoiced. */
function closedMonths(range: MonthRange): Prisma.Sql {
  return sql`license_months WHERE included_requests IS NOT NULL AND ${isWithin(sql`end_at`, range)}`
}

function figuresOf(rows: QuotaCounts[]): QuotaFigures {
  const counts = countsOf(COUNTS, rows)
  return {
    ...counts,
    used_percent: percentage(counts.requests, counts.included_requests),
    overage_percent: percentage(counts.months_with_overage, counts.closed_months),
  }
}

export const quotaUseQuery = z.strictObject(rangeFields)
export const quotaUseView = rangeView.extend({
  totals: quotaFigures,
  data: z.array(z.object({ month: z.string(), ...quotaFigures.shape })),
})
export type QuotaUseView = z.output<typeof quotaUseView>

/** How much of their quotas licenses use, and how often they go over. It counts requests, so it has no currency. */
export async function quotaUseByMonth(context: Context, input?: unknown): Promise<QuotaUseView> {
  const range = rangeOf(readReportQuery(context, quotaUseQuery, input), context.now())
  const rows = await queryReport<QuotaCounts & { month: string }>(
    context,
    sql`SELECT to_char(end_at, 'YYYY-MM') AS month, ${SUMS} FROM ${closedMonths(range)} GROUP BY 1`,
  )
  const data = monthsIn(range).map((month) => ({ month, ...figuresOf(rows.filter((row) => row.month === month)) }))
  return { ...range, totals: figuresOf(rows), data }
}

export const licenseNames = z.object({
  license_id: z.string(),
  customer_id: z.string(),
  customer_name: z.string(),
  plan_name: z.string().describe('The plan that it is on now.'),
})

export const licenseQuotaQuery = listQuery.extend(rangeFields)
export const licenseQuotaView = rangeView.extend(listView(licenseNames.extend(quotaFigures.shape)).shape)
export type LicenseQuotaView = z.output<typeof licenseQuotaView>

/** The fullest first. */
export async function quotaUseByLicense(
  context: Context,
  input?: unknown,
  extent: Extent = 'page',
): Promise<LicenseQuotaView> {
  const query = readReportQuery(context, licenseQuotaQuery, input)
  const range = rangeOf(query, context.now())
  const rows = await queryReport<QuotaCounts & z.output<typeof licenseNames>>(
    context,
    sql`SELECT l.customer_id, c.name AS customer_name, v.name AS plan_name, sums.*
      FROM (SELECT license_id, ${SUMS} FROM ${closedMonths(range)} GROUP BY 1) sums
      JOIN licenses l ON l.id = license_id JOIN customers c ON c.id = l.customer_id
      JOIN plan_versions v ON v.id = l.plan_version_id
      ORDER BY requests / greatest(included_requests, 1) DESC, license_id`,
  )
  const page = pageOf(rows, query, extent, (row) => `${row.customer_name}\n${row.plan_name}`)
  return { ...range, ...mapList(page, (row) => ({ ...row, ...figuresOf([row]) })) }
}
