import type { Pool } from '@/lib/platform/postgres'

/** What one process has had billed in one month of a license. */
export interface NodeCount {
  node_id: string
  requests: number
  /** The process has stopped and all of its journal is in the ledger, so anything above this was never delivered. */
  is_final: boolean
}

const COUNTS = `
SELECT coalesce(node_id, id) AS node_id, coalesce(requests, 0)::float8 AS requests, id IS NOT NULL AS is_final
FROM (SELECT node_id, requests FROM usage_periods WHERE license_id = $1 AND period_start = $2) billed
FULL JOIN (SELECT id FROM gate_nodes WHERE recovered_at >= $2) stopped ON id = node_id
WHERE coalesce(node_id, id) <> $3`

export async function readOthersCounts(
  pool: Pool,
  licenseId: string,
  periodStartMs: number,
  ownNodeId: string,
): Promise<NodeCount[]> {
  return (await pool.query<NodeCount>(COUNTS, [licenseId, new Date(periodStartMs), ownNodeId])).rows
}
