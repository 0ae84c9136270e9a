import { HOUR_MS } from '@/lib/platform/clock'
import type { Pool } from '@/lib/platform/postgres'

// The lock waits for the license's events that are going in, which have not seen this horizon. One never moves back.
const CLOSE = `WITH locked AS (SELECT FROM usage_rounds WHERE license_id = $1 FOR UPDATE)
  INSERT INTO ledger_horizons AS old (scope, closed_to) SELECT $1, $2 FROM (SELECT count(*) FROM locked) waited
  ON CONFLICT (scope) DO UPDATE SET closed_to = excluded.closed_to WHERE excluded.closed_to > old.closed_to`

/** From here on the ledger takes no billable event of this license from that time or before. */
export async function closeLedger(pool: Pool, licenseId: string, closedTo: Date): Promise<void> {
  await pool.query(CLOSE, [licenseId, closedTo])
}

/** A node's journal may have been falling behind for a while before the node went silent. */
const BACKLOG_MS = HOUR_MS

/** The earliest time of which a dead or cut-off node may still hold events. Infinity if there is no such node. */
export async function earliestUnshippedMs(pool: Pool): Promise<number> {
  const { rows } = await pool.query<{ id: string; seen_at: Date | null }>(
    `SELECT id, seen_at FROM gate_nodes
     WHERE recovered_at IS NULL AND (seen_at IS NULL OR seen_at < clock_timestamp() - interval '1 minute')`,
  )
  // A node that has stopped has no time of its own but the one that its id begins with.
  const times = rows.map(({ id, seen_at }) => seen_at?.getTime() ?? Number.parseInt(id.slice(5, 17), 16))
  return Math.min(...times) - BACKLOG_MS
}
