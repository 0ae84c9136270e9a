import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { queryReport, type RunLong, sumAlone } from './report-query'

// A crawl leaves nearly a row of path_days for each request, too many to sum while someone waits.
// So the worker picks each busy day's busiest paths: of all traffic, and of each license.

const { sql } = Prisma

export const LEADERS_A_DAY = 100
/** In place of a license's id. */
export const ALL_TRAFFIC = '*'
/** A day with no more requests than this is read whole. */
export const QUIET_DAY_REQUESTS = 200
const WATCHED_DAYS = 400
/** A day rests this many times as long as it took, so that a vast one cannot keep Postgres busy. */
const REST_FACTOR = 20

/** The worker's pass. It picks again wherever a day's traffic has changed, the latest day first. */
export async function pickPathLeaders(context: Context, stopping?: AbortSignal): Promise<void> {
  const { now } = context
  const due = await queryReport<{ day: string }>(
    context,
    sql`SELECT traffic.day::text FROM (
        SELECT day, sum(requests) AS requests FROM traffic_totals
        WHERE day >= ${new Date(now() - WATCHED_DAYS * DAY_MS).toISOString().slice(0, 10)}::date GROUP BY 1
      ) AS traffic LEFT JOIN leader_days picked ON license_id = ${ALL_TRAFFIC} AND picked.day = traffic.day
      WHERE traffic.requests > ${QUIET_DAY_REQUESTS}
        AND coalesce(picked.requests <> traffic.requests AND rest_until <= ${new Date(now())}, true)
      ORDER BY traffic.day DESC`,
  )
  for (const { day } of due) {
    if (stopping?.aborted) return
    if (!(await sumAlone(context, 'path leaders', (run) => pickDay(run, day, now)))) return
  }
}

async function pickDay(run: RunLong, day: string, now: () => number): Promise<void> {
  const startedMs = now()
  const isThatDay = sql`day = ${day}::date`
  // The counts are noted first, so a request that arrives meanwhile makes the day due again.
  const changed = await run<{ license_id: string }>(
    sql`INSERT INTO leader_days AS old (license_id, day, requests, rest_until)
      SELECT coalesce(license_id, ${ALL_TRAFFIC}), ${day}::date, sum(requests), ${new Date(startedMs)}
      FROM traffic_days WHERE ${isThatDay} GROUP BY ROLLUP (license_id)
      HAVING sum(requests) > ${QUIET_DAY_REQUESTS} AND license_id IS DISTINCT FROM ''
      ON CONFLICT (license_id, day) DO UPDATE SET requests = excluded.requests WHERE old.requests <> excluded.requests
      RETURNING license_id`,
  )
  const owners = changed.map(({ license_id }) => license_id)
  if (owners.length === 0) return
  const isChanged = sql`${isThatDay} AND license_id = ANY(${owners}::text[])`
  await run(sql`DELETE FROM path_leaders WHERE ${isChanged}`)
  await run(
    sql`INSERT INTO path_leaders (license_id, site_id, path, requests, refused_requests, billable_requests,
        billable_bytes, day, place)
      SELECT * FROM (
        SELECT *, ${day}::date, row_number() OVER (PARTITION BY license_id, site_id ORDER BY requests DESC, path) AS place
        FROM (
          SELECT license_id, site_id, path, requests, refused_requests, billable_requests, billable_bytes
          FROM path_days WHERE ${isChanged}
          UNION ALL SELECT ${ALL_TRAFFIC}, site_id, path, sum(requests)::bigint, sum(refused_requests)::bigint,
            sum(billable_requests)::bigint, sum(billable_bytes)::bigint
          FROM path_days WHERE ${isThatDay} AND ${owners.includes(ALL_TRAFFIC)} GROUP BY 2, 3
        ) AS paths
      ) AS ranked WHERE place <= ${LEADERS_A_DAY}`,
  )
  const restUntil = new Date(now() + REST_FACTOR * (now() - startedMs))
  await run(sql`UPDATE leader_days SET rest_until = ${restUntil} WHERE ${isThatDay} AND license_id = ${ALL_TRAFFIC}`)
}
