import { z } from 'zod'
import { CLIENT_CLASSES } from '@/lib/crawlers/classes'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { type List, listQuery, parseQuery } from '@/lib/platform/paging'
import { matches, readRanking } from './ranking'
import { queryReport } from './report-query'
import { addDays, crawlerFields, type ReportScope, reportScope, rowsOf, scopeFields, trafficOf } from './report-scope'

const { sql, raw, empty } = Prisma

export const trafficQuery = z.strictObject({ ...scopeFields, ...crawlerFields })
export const trafficGroupQuery = listQuery.extend(trafficQuery.shape)

const countsView = z.object({
  requests: z.int(),
  bytes: z.int(),
  licensed: z.int(),
  passed: z.int(),
  refused: z.int(),
  would_refuse: z.int(),
  billable_requests: z.int(),
  billable_bytes: z.int(),
})
export type TrafficCounts = z.output<typeof countsView>

export const dailyTrafficView = z.object({
  from: z.iso.date(),
  to: z.iso.date(),
  totals: countsView,
  days: z.array(z.object({ day: z.iso.date(), ...countsView.shape })),
})
export type DailyTrafficView = z.output<typeof dailyTrafficView>

export const trafficGroupView = z
  .object({ key: z.string(), name: z.string(), ...countsView.shape })
  .meta({ id: 'TrafficGroup' })
export type TrafficGroupView = z.output<typeof trafficGroupView>

// As float8 the driver hands over numbers, which are exact up to 2^53.
const COUNTS = raw(`
  coalesce(sum(requests), 0)::float8 AS requests,
  coalesce(sum(bytes), 0)::float8 AS bytes,
  coalesce(sum(requests) FILTER (WHERE decision = 'licensed'), 0)::float8 AS licensed,
  coalesce(sum(requests) FILTER (WHERE decision = 'passed'), 0)::float8 AS passed,
  coalesce(sum(requests) FILTER (WHERE decision = 'refused'), 0)::float8 AS refused,
  coalesce(sum(requests) FILTER (WHERE decision = 'would_refuse'), 0)::float8 AS would_refuse,
  coalesce(sum(billable_requests), 0)::float8 AS billable_requests,
  coalesce(sum(billable_bytes), 0)::float8 AS billable_bytes`)

const NO_TRAFFIC: TrafficCounts = {
  requests: 0,
  bytes: 0,
  licensed: 0,
  passed: 0,
  refused: 0,
  would_refuse: 0,
  billable_requests: 0,
  billable_bytes: 0,
}

/** Every day of the range, those without traffic too. */
export async function trafficByDay(context: Context, input?: unknown): Promise<DailyTrafficView> {
  const scope = await reportScope(context, parseQuery(trafficQuery, input))
  const rows = await queryReport<TrafficCounts & { day: string | null }>(
    context,
    sql`SELECT to_char(day, 'YYYY-MM-DD') AS day, ${COUNTS} FROM ${trafficOf(scope)} GROUP BY ROLLUP (traffic.day)`,
  )
  const byDay = new Map(rows.map(({ day, ...counts }) => [day, counts]))
  const days: DailyTrafficView['days'] = []
  for (let day = scope.from; day <= scope.to; day = addDays(day, 1))
    days.push({ day, ...(byDay.get(day) ?? NO_TRAFFIC) })
  return { from: scope.from, to: scope.to, totals: byDay.get(null) ?? NO_TRAFFIC, days }
}

/** Rows for which `key` is empty are left out. */
const GROUPINGS = {
  crawler: { key: sql`crawler`, name: sql`crawler`, joins: empty },
  class: {
    key: sql`crawler_class`,
    name: sql`(${JSON.stringify(CLIENT_CLASSES)}::jsonb ->> crawler_class)`,
    joins: empty,
  },
  site: {
    key: sql`coalesce(slug, site_id)`,
    name: sql`coalesce(sites.name, site_id)`,
    joins: sql`LEFT JOIN sites ON sites.id = site_id`,
  },
  reason: { key: sql`reason`, name: sql`reason`, joins: empty },
}
export type TrafficGrouping = keyof typeof GROUPINGS | 'customer'
export const TRAFFIC_GROUPINGS = ['customer', ...Object.keys(GROUPINGS)] as TrafficGrouping[]

/** Busiest first. `key` is a customer's id, a crawler's name, a class, a site's slug or an error code. */
export async function trafficBy(
  context: Context,
  grouping: TrafficGrouping,
  input?: unknown,
): Promise<List<TrafficGroupView>> {
  const query = parseQuery(trafficGroupQuery, input)
  const scope = await reportScope(context, query)
  if (grouping === 'customer') {
    return readRanking(context, query, customersBy(scope, query.search), countsOfCustomers(scope))
  }
  const { key, name, joins } = GROUPINGS[grouping]
  return readRanking<TrafficGroupView>(
    context,
    query,
    sql`SELECT ${key} AS key, ${name} AS name, ${COUNTS} FROM ${trafficOf(scope)} ${joins}
      WHERE ${key} <> '' AND ${matches(name, query.search)} GROUP BY 1, 2`,
  )
}

/** Every license has rows for each day, so the ranking takes one sum of them, and only its page takes the rest. */
function customersBy(scope: ReportScope, search: string | undefined): Prisma.Sql {
  return sql`SELECT customers.id AS key, customers.name, sum(requests) AS requests
    FROM (SELECT license_id, sum(requests::float8) AS requests FROM ${rowsOf('traffic_days', scope)} GROUP BY 1) AS sums
    JOIN licenses ON licenses.id = license_id JOIN customers ON customers.id = customer_id
    WHERE ${matches(sql`customers.name`, search)} GROUP BY 1, 2`
}

function countsOfCustomers(scope: ReportScope): Prisma.Sql {
  return sql`SELECT key, name, counts.* FROM page, LATERAL (SELECT ${COUNTS} FROM ${rowsOf('traffic_days', scope)}
    WHERE license_id = ANY(ARRAY(SELECT id FROM licenses WHERE customer_id = key))) AS counts`
}
