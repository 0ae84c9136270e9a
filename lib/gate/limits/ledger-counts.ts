import type { Pool } from '@/lib/platform/postgres'

/** Requests, the sum of their own prices, and their bytes. */
export interface Count {
  requests: number
  micros: number
  bytes: number
}

/** What one process has had billed in one part of a license's month. */
export interface NodeCount extends Count {
  node_id: string
  /** The process has stopped and all of its journal is in the ledger, so anything above this was never delivered. */
  is_final: boolean
}

const COUNTS = `
SELECT coalesce(node_id, id) AS node_id, coalesce(requests, 0)::float8 AS requests, coalesce(micros, 0)::float8 AS micros,
  coalesce(bytes, 0)::float8 AS bytes, id IS NOT NULL AS is_final
FROM (SELECT node_id, sum(requests) AS requests, sum(requests::numeric * price_micros) AS micros, sum(bytes) AS bytes
  FROM usage_parts WHERE license_id = $1 AND part_start = $2 GROUP BY node_id) billed
FULL JOIN (SELECT id FROM gate_nodes WHERE recovered_at >= $2) stopped ON id = node_id
WHERE coalesce(node_id, id) <> $3`

export async function readOthersCounts(
  pool: Pool,
  licenseId: string,
  partStartMs: number,
  ownNodeId: string,
): Promise<NodeCount[]> {
  return (await pool.query<NodeCount>(COUNTS, [licenseId, new Date(partStartMs), ownNodeId])).rows
}

/** Makes the other processes read the ledger's counts again, and hand them to Redis. */
export async function sayAdmittingAlone(pool: Pool, nodeId: string): Promise<void> {
  await pool.query('UPDATE gate_nodes SET alone_at = clock_timestamp() WHERE id = $1', [nodeId])
}
