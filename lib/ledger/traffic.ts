import { z } from 'zod'
import { CLIENT_CLASSES } from '@/lib/crawlers/classes'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { Prisma } from '@/lib/platform/generated/client'
import {
  BAD_CURSOR,
  escapeLike,
  type List,
  type ListQuery,
  listQuery,
  parseQuery,
  writeCursor,
} from '@/lib/platform/paging'
import { largeRankingCache } from './large-rankings'
import { queryReport } from './report-query'
import { addDays, crawlerFields, type ReportScope, reportScope, scopeFields } from './report-scope'

const { sql, raw, join, empty } = Prisma

export const trafficQuery = z.strictObject({ ...scopeFields, ...crawlerFields })
export const trafficGroupQuery = listQuery.extend(trafficQuery.shape)
export const pathTrafficQuery = listQuery.extend(scopeFields)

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

export const pathTrafficView = z.object({
  site: z.string(),
  path: z.string(),
  ...countsView.pick({ requests: true, refused: true, billable_requests: true, billable_bytes: true }).shape,
})
export type PathTrafficView = z.output<typeof pathTrafficView>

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

function rowsOf(table: 'traffic_days' | 'path_days', { from, to, conditions }: ReportScope): Prisma.Sql {
  const where = join([sql`day BETWEEN ${from}::date AND ${to}::date`, ...conditions], ' AND ')
  return sql`(SELECT * FROM ${raw(table)} WHERE ${where}) AS traffic`
}

/** Every day of the range, those without traffic too. */
export async function trafficByDay(context: Context, input?: unknown): Promise<DailyTrafficView> {
  const scope = await reportScope(context, parseQuery(trafficQuery, input))
  const rows = await queryReport<TrafficCounts & { day: string | null }>(
    context,
    sql`SELECT to_char(day, 'YYYY-MM-DD') AS day, ${COUNTS} FROM ${rowsOf('traffic_days', scope)} GROUP BY ROLLUP (traffic.day)`,
  )
  const byDay = new Map(rows.map(({ day, ...counts }) => [day, counts]))
  const days: DailyTrafficView['days'] = []
  for (let day = scope.from; day <= scope.to; day = addDays(day, 1))
    days.push({ day, ...(byDay.get(day) ?? NO_TRAFFIC) })
  return { from: scope.from, to: scope.to, totals: byDay.get(null) ?? NO_TRAFFIC, days }
}

/** Rows for which `key` is empty, such as those without a customer, are left out. */
const GROUPINGS = {
  customer: {
    key: sql`customers.id`,
    name: sql`customers.name`,
    joins: sql`JOIN licenses ON licenses.id = license_id JOIN customers ON customers.id = licenses.customer_id`,
  },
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
export type TrafficGrouping = keyof typeof GROUPINGS
export const TRAFFIC_GROUPINGS = Object.keys(GROUPINGS) as TrafficGrouping[]

/** Busiest first. `key` is a customer's id, a crawler's name, a class, a site's slug or an error code. */
export async function trafficBy(
  context: Context,
  grouping: TrafficGrouping,
  input?: unknown,
): Promise<List<TrafficGroupView>> {
  const query = parseQuery(trafficGroupQuery, input)
  const scope = await reportScope(context, query)
  const { key, name, joins } = GROUPINGS[grouping]
  return readRanking<TrafficGroupView>(
    context,
    query,
    sql`SELECT ${key} AS key, ${name} AS name, ${COUNTS} FROM ${rowsOf('traffic_days', scope)} ${joins}
      WHERE ${key} <> '' AND ${matches(name, query.search)} GROUP BY 1, 2`,
  )
}

const keepIfLarge = largeRankingCache<List<PathTrafficView>>()

/** Busiest first. Only requests with a license, and those of AI crawlers, are kept by path. */
export async function trafficByPath(context: Context, input?: unknown): Promise<List<PathTrafficView>> {
  const query = parseQuery(pathTrafficQuery, input)
  const scope = await reportScope(context, query)
  const paths = sql`SELECT coalesce(slug, site_id) AS site, path, sum(requests)::float8 AS requests,
        sum(refused_requests)::float8 AS refused, sum(billable_requests)::float8 AS billable_requests,
        sum(billable_bytes)::float8 AS billable_bytes
      FROM ${rowsOf('path_days', scope)} LEFT JOIN sites ON sites.id = site_id
      WHERE ${matches(sql`path`, query.search)} GROUP BY 1, 2`
  const key = JSON.stringify([paths.text, paths.values, query.limit, query.cursor])
  return keepIfLarge(context, key, () => readRanking(context, query, paths))
}

function matches(column: Prisma.Sql, search: string | undefined): Prisma.Sql {
  return search ? sql`${column} ILIKE ${`%${escapeLike(search)}%`}` : sql`true`
}

/** A ranking has no stable key to resume from, so its cursor is a position. */
async function readRanking<Row>(
  context: Context,
  { limit, cursor = '0' }: ListQuery,
  groups: Prisma.Sql,
): Promise<List<Row>> {
  if (!/^\d{1,9}$/.test(cursor)) throw fieldError('cursor', BAD_CURSOR)
  const offset = Number(cursor)
  const [answer] = await queryReport<{ total: number; data: Row[] }>(
    context,
    sql`WITH groups AS (${groups}), page AS (SELECT * FROM groups ORDER BY requests DESC, 1, 2 LIMIT ${limit} OFFSET ${offset})
      SELECT (SELECT count(*)::int FROM groups) AS total, (SELECT coalesce(json_agg(page), '[]') FROM page) AS data`,
  )
  const { total = 0, data = [] } = answer ?? {}
  return { data, total, next_cursor: offset + limit < total ? writeCursor(String(offset + limit)) : null }
}
