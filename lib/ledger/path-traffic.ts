import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { flagField } from '@/lib/platform/fields'
import { Prisma } from '@/lib/platform/generated/client'
import { listQuery, listView, parseQuery } from '@/lib/platform/paging'
import { ALL_TRAFFIC, LEADERS_A_DAY } from './path-leaders'
import { matches, readRanking } from './ranking'
import { queryReport } from './report-query'
import { type ReportScope, reportScope, rowsOf, scopeFields, trafficOf } from './report-scope'

const { sql } = Prisma

/** Up to here, summing every path is as quick as summing the leaders. */
export const MAX_SUMMED_REQUESTS = 10_000

export const pathTrafficQuery = listQuery.extend({
  ...scopeFields,
  thorough: flagField.optional().describe('Counts every path, however many there are. It can take seconds.'),
})

const pathTrafficView = z.object({
  site: z.string(),
  path: z.string(),
  requests: z.int(),
  refused: z.int(),
  billable_requests: z.int(),
  billable_bytes: z.int(),
})
export type PathTrafficView = z.output<typeof pathTrafficView>

export const pathRankingView = listView(pathTrafficView).extend({
  is_partial: z
    .boolean()
    .describe(
      `True if a busy day counts only each site's ${LEADERS_A_DAY} busiest paths. Counts and \`total\` can then be too low.`,
    ),
})
export type PathRanking = z.output<typeof pathRankingView>

const COLUMNS = sql`site_id, path, requests, refused_requests, billable_requests, billable_bytes`

/** Busiest first. Only requests with a license, and those of AI crawlers, are kept by path. */
export async function trafficByPath(context: Context, input?: unknown): Promise<PathRanking> {
  const query = parseQuery(pathTrafficQuery, input)
  const scope = await reportScope(context, query)
  const is_partial = !query.thorough && (await goesByLeaders(context, scope))
  const ranking = await readRanking<PathTrafficView>(
    context,
    query,
    sql`SELECT coalesce(slug, site_id) AS site, path, requests, refused, billable_requests, billable_bytes FROM (
        SELECT site_id, path, sum(requests::float8) AS requests, sum(refused_requests::float8) AS refused,
          sum(billable_requests::float8) AS billable_requests, sum(billable_bytes::float8) AS billable_bytes
        FROM ${is_partial ? leadersOf(scope) : rowsOf('path_days', scope)}
        WHERE ${matches(sql`path`, query.search)} GROUP BY 1, 2
      ) AS sums LEFT JOIN sites ON sites.id = site_id`,
  )
  return { ...ranking, is_partial }
}

function leaderScope(scope: ReportScope): ReportScope {
  return { ...scope, licenseIds: scope.licenseIds ?? [ALL_TRAFFIC] }
}

async function goesByLeaders(context: Context, scope: ReportScope): Promise<boolean> {
  const hasPaths = scope.licenseIds ? sql`true` : sql`crawler_class <> 'person' OR decision = 'licensed'`
  const [answer] = await queryReport<{ is_large: boolean | null }>(
    context,
    sql`SELECT EXISTS (SELECT FROM ${rowsOf('leader_days', { ...leaderScope(scope), filters: [] })})
      AND (SELECT sum(requests) FROM ${trafficOf(scope)} WHERE ${hasPaths}) > ${MAX_SUMMED_REQUESTS} AS is_large`,
  )
  return answer?.is_large === true
}

/** The leaders of the days that have them, and every path of the other days. */
function leadersOf(scope: ReportScope): Prisma.Sql {
  const owner = scope.licenseIds ? sql`license_id` : sql`${ALL_TRAFFIC}::text`
  const isOfOwner = scope.licenseIds ? sql`license_id = other.owner` : sql`true`
  // OFFSET keeps Postgres from reading all the days and dropping most.
  return sql`(SELECT ${COLUMNS} FROM ${rowsOf('path_leaders', leaderScope(scope))}
    UNION ALL SELECT ${COLUMNS} FROM (
      SELECT ${owner} AS owner, day FROM ${trafficOf(scope)}
      EXCEPT SELECT license_id, day FROM ${rowsOf('leader_days', { ...leaderScope(scope), filters: [] })}
    ) AS other, LATERAL (SELECT * FROM path_days
      WHERE ${Prisma.join([sql`day = other.day`, isOfOwner, ...scope.filters], ' AND ')} OFFSET 0) AS whole) AS traffic`
}
