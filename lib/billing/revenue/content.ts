import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { escapeLike, listQuery, listView } from '@/lib/platform/paging'
import { toDecimal } from '@/lib/pricing/money'
import { revenueEntries, roundedShare } from './entries'
import { type Extent, sliceOf, toList } from './ranking'
import { readReportQuery, type Scope, scopeOf, scopeQuery, scopeView } from './scope'

const { sql } = Prisma

export const contentQuery = listQuery.extend(scopeQuery.shape)
export const contentView = scopeView.extend({
  totals: z.object({
    allocated: z.string().describe('The sum over all paths, whatever the search.'),
    unallocated: z
      .string()
      .describe('What no request stands behind, such as the fee of a license that fetched nothing.'),
    revenue: z.string(),
  }),
  ...listView(
    z.object({
      site: z.string(),
      path: z.string(),
      requests: z.int().describe('Billable, on the days that the charges were for.'),
      allocated: z.string(),
    }),
  ).shape,
})
export type ContentView = z.output<typeof contentView>

/** For each license: its revenue, its charges by what they are shared out by, and the days that those were for. */
function pools(scope: Scope): Prisma.Sql {
  const charged = (kind: string): Prisma.Sql => sql`greatest(sum(micros) FILTER (WHERE kind = ${kind}), 0)::float8`
  const dayAfter = (months: Prisma.Sql): Prisma.Sql => sql`(l.started_at + make_interval(months => ${months}))::date`
  return sql`SELECT sums.*, ${dayAfter(sql`first_fee_month`)} AS fees_from, ${dayAfter(sql`first_usage_month`)} AS usage_from,
      greatest(fees_end::date, ${dayAfter(sql`fee_end_month`)}) AS fees_to,
      ${dayAfter(sql`usage_end_month`)} AS usage_to
    FROM (
      SELECT license_id, sum(micros) AS revenue, ${charged('base')} AS fees, ${charged('overage')} AS overage,
        ${charged('requests')} AS by_request, ${charged('bytes')} AS by_byte,
        min(month) FILTER (WHERE kind = 'base') AS first_fee_month, max(period_end) FILTER (WHERE kind = 'base') AS fees_end,
        -- A first fee that was invoiced before its license started has no dates.
        max(month + CASE WHEN period_end IS NULL AND "interval" = 'year' AND micros > 0 THEN 12 ELSE 1 END)
          FILTER (WHERE kind = 'base') AS fee_end_month,
        min(month) FILTER (WHERE kind IN ('overage', 'requests', 'bytes')) AS first_usage_month,
        max(month + 1) FILTER (WHERE kind IN ('overage', 'requests', 'bytes')) AS usage_end_month
      FROM ${revenueEntries(scope)} GROUP BY 1
    ) sums JOIN licenses l ON l.id = license_id`
}

/** Two passes over the days, each into few groups: what one request or byte earns each license, then each path's sum. */
function allocation(scope: Scope): Prisma.Sql {
  // As a plain range, Postgres takes each license's days to be a handful, and sorts all the rows instead of hashing them.
  const daysOf = (licenses: Prisma.Sql): Prisma.Sql => sql`path_days JOIN ${licenses} USING (license_id)
    WHERE billable_requests > 0 AND day >= (SELECT min(least(fees_from, usage_from)) FROM pools)
      AND coalesce(day BETWEEN least(fees_from, usage_from) AND greatest(fees_to, usage_to), false)`
  const inFeeDays = sql`FILTER (WHERE day BETWEEN fees_from AND fees_to)`
  const inUsageDays = sql`FILTER (WHERE day BETWEEN usage_from AND usage_to)`
  const rateOf = (pool: Prisma.Sql, measure: Prisma.Sql): Prisma.Sql =>
    sql`coalesce(revenue::float8 * ${pool} / nullif((fees + overage + by_request + by_byte) * ${measure}, 0), 0)`
  return sql`pools AS MATERIALIZED (${pools(scope)}),
    fetched AS (
      SELECT license_id, sum(billable_requests::float8) ${inFeeDays} AS fee_requests,
        sum(billable_requests::float8) ${inUsageDays} AS usage_requests, sum(price_micros) ${inUsageDays}::float8 AS prices,
        sum(billable_bytes::float8) ${inUsageDays} AS bytes
      FROM ${daysOf(sql`pools`)} GROUP BY 1
    ), rates AS MATERIALIZED (
      SELECT license_id, fees_from, fees_to, usage_from, usage_to, ${rateOf(sql`fees`, sql`fee_requests`)} AS fee_rate,
        ${rateOf(sql`overage`, sql`usage_requests`)} AS overage_rate, ${rateOf(sql`by_request`, sql`prices`)} AS price_rate,
        ${rateOf(sql`by_byte`, sql`bytes`)} AS byte_rate
      FROM pools JOIN fetched USING (license_id)
    ), paths AS (
      -- Rounded to millionths, so that the order in which floats were added cannot change a ranking.
      SELECT site_id, path, sum(billable_requests::float8) AS requests, round((
        coalesce(sum(fee_rate * billable_requests) ${inFeeDays}, 0) +
        coalesce(sum(overage_rate * billable_requests + byte_rate * billable_bytes +
          CASE WHEN price_rate = 0 THEN 0 ELSE price_rate * price_micros::float8 END) ${inUsageDays}, 0))::numeric) AS share
      FROM ${daysOf(sql`rates`)} GROUP BY 1, 2
    ), allocation AS MATERIALIZED (
      SELECT coalesce(slug, site_id) AS site, path, requests,
        ${roundedShare(sql`share`, sql`sum(share) OVER (ORDER BY share DESC, site_id, path)`, scope.currency)} AS micros
      FROM paths LEFT JOIN sites ON sites.id = site_id
    )`
}

interface Answer {
  revenue: string
  allocated: string
  total: number
  page: { site: string; path: string; requests: number; micros: string }[]
}

/**
 * An allocation, since no page earns a fee by itself. Each license's fees and overage are shared over its paths by
 * billable requests, its charges by the request by those requests' own prices, and its charges by the GB by bytes.
 * Discounts and credit notes lower all of a license's shares alike.
 */
export async function revenueByContent(
  context: Context,
  input?: unknown,
  extent: Extent = 'page',
): Promise<ContentView> {
  const query = readReportQuery(context, contentQuery, input)
  const scope = await scopeOf(context, query)
  const slice = sliceOf(query, extent)
  const matches = sql`path ILIKE ${`%${escapeLike(query.search ?? '')}%`}`
  const [answer] = await queryReport<Answer>(
    context,
    sql`WITH ${allocation(scope)}
      SELECT (SELECT coalesce(sum(revenue), 0) FROM pools) AS revenue, coalesce(sum(micros), 0) AS allocated,
        count(*) FILTER (WHERE ${matches})::int AS total,
        (SELECT coalesce(json_agg(page), '[]') FROM (
          SELECT site, path, requests, micros::text FROM allocation WHERE ${matches}
          ORDER BY allocation.micros DESC, requests DESC, site, path LIMIT ${slice.limit} OFFSET ${slice.offset}) page) AS page
      FROM allocation`,
  )
  const { revenue = '0', allocated = '0', total = 0, page = [] } = answer ?? {}
  const amountOf = (micros: string | bigint): string => toDecimal(BigInt(micros), scope.currency)
  const rows = page.map(({ micros, ...path }) => ({ ...path, allocated: amountOf(micros) }))
  return {
    ...scope,
    totals: {
      allocated: amountOf(allocated),
      unallocated: amountOf(BigInt(revenue) - BigInt(allocated)),
      revenue: amountOf(revenue),
    },
    ...toList(rows, total, slice, extent),
  }
}
