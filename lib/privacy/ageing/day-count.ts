import type { EventDay } from '@/lib/ledger/partitions'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import type { Pool } from '@/lib/platform/postgres'
import { IS_UNHASHED } from './address-hash'

/** What decides whether an event may go. */
export type Billing = { billable: false } | { billable: true; license_id: string; part_start: Date; round: number }

export type Alike = Billing & { events: number; unhashed: number }

/** A larger day is counted an hour at a time, so that no query takes long. */
const ONE_QUERY_BYTES = 1e9

const COUNT = `SELECT billable, CASE WHEN billable THEN license_id END AS license_id,
    CASE WHEN billable THEN part_start END AS part_start, round,
    count(*)::float8 AS events, count(*) FILTER (WHERE ${IS_UNHASHED})::float8 AS unhashed
  FROM events WHERE at >= $1 AND at < $2 GROUP BY 1, 2, 3, 4`

export interface DayCount {
  counts: Alike[]
  /** SQL that is true as long as no billable event has been added to the day since. */
  isCurrent: string
}

export async function countDay(pool: Pool, { day, startMs, bytes }: EventDay & { bytes: number }): Promise<DayCount> {
  // The roll-up is written in the events' own transaction, so it shows a late one without a scan.
  const billable = `(SELECT coalesce(sum(billable_requests), 0) FROM traffic_totals WHERE day = '${day}')`
  const [before] = (await pool.query<{ requests: string }>(`SELECT ${billable}::text AS requests`)).rows
  const stepMs = bytes > ONE_QUERY_BYTES ? HOUR_MS : DAY_MS
  let counts: Alike[] = []
  for (let fromMs = startMs; fromMs < startMs + DAY_MS; fromMs += stepMs) {
    counts = counts.concat((await pool.query<Alike>(COUNT, [new Date(fromMs), new Date(fromMs + stepMs)])).rows)
  }
  return { counts, isCurrent: `${billable} = ${before?.requests}` }
}
