import { Prisma } from '@/lib/platform/generated/client'
import { revenueEntries, roundedShare } from './entries'
import type { Scope } from './scope'

const { sql } = Prisma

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

/**
 * For a WITH clause, which gives `allocation` and `pools`. Two passes over the days, each into few groups: what one
 * request or byte earns each license, then each path's sum.
 */
export function allocation(scope: Scope): Prisma.Sql {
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
      SELECT row_number() OVER (ORDER BY micros DESC, requests DESC, site, path) AS place, * FROM (
        SELECT coalesce(slug, site_id) AS site, path, requests,
          ${roundedShare(sql`share`, sql`sum(share) OVER (ORDER BY share DESC, site_id, path)`, scope.currency)} AS micros
        FROM paths LEFT JOIN sites ON sites.id = site_id
      ) AS rounded
    )`
}
