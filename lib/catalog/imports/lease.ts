import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import type { ImportStatus } from './schemas'
import type { ImportFormat, ImportState } from './state'

/** A worker that has been silent this long is taken for dead, and another goes on from its last batch. */
export const LEASE_MS = 30 * SECOND_MS
export const MAX_ATTEMPTS = 3

/** One worker's hold on an import. */
export interface Turn {
  id: string
  turnId: string
  siteId: string
  sourceId: string | null
  /** What it was before this worker took it. */
  status: ImportStatus
  format: ImportFormat | null
  attempts: number
  state: ImportState
}

/** On the import that has waited longest. */
export async function claimTurn({ pool, now }: Services): Promise<Turn | undefined> {
  const { rows } = await pool.query<Turn>(
    `WITH due AS (
       SELECT id, status FROM imports WHERE due_at <= $1 ORDER BY due_at, id LIMIT 1 FOR UPDATE SKIP LOCKED
     )
     UPDATE imports
     SET status = CASE due.status WHEN 'uploading' THEN due.status ELSE 'running' END,
       turn_id = $2, due_at = $3, attempts = attempts + 1
     FROM due WHERE imports.id = due.id
     RETURNING due.id, turn_id AS "turnId", site_id AS "siteId", source_id AS "sourceId", due.status, format,
       attempts, state`,
    [new Date(now()), newId('turn'), new Date(now() + LEASE_MS)],
  )
  return rows[0]
}

/** False if the import has ended, or another worker has it. */
export async function renewTurn({ db, now }: Services, { id, turnId }: Turn, readBytes?: number): Promise<boolean> {
  const data = { readBytes, dueAt: new Date(now() + LEASE_MS) }
  return (await db.import.updateMany({ where: { id, turnId }, data })).count === 1
}

/** It queues behind whatever has become due by `untilMs`. */
export async function handBack({ db }: Services, { id, turnId }: Turn, untilMs: number): Promise<void> {
  await db.import.updateMany({ where: { id, turnId }, data: { turnId: null, attempts: 0, dueAt: new Date(untilMs) } })
}
