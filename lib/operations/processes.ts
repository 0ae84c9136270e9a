import { z } from 'zod'
import { SECOND_MS } from '@/lib/platform/clock'
import { timeView } from '@/lib/platform/fields'
import type { Pool } from '@/lib/platform/postgres'
import { processState, REPORT_PAUSE_MS } from './reports'

/** Three reports missed. */
export const SILENCE_SECONDS = (3.5 * REPORT_PAUSE_MS) / SECOND_MS
const MAX_PROCESSES = 1000

export const processView = z
  .object({
    id: z.string(),
    status: z.enum(['running', 'silent']).describe('A silent one has died, or cannot reach Postgres.'),
    seen_at: timeView,
    silent_seconds: z.number(),
    has_left_journal: z.boolean().describe('It is silent, and nobody has shipped its journal.'),
    ...processState.shape,
  })
  .meta({ id: 'Process' })
export type ProcessView = z.output<typeof processView>

interface Row {
  id: string
  seen_at: Date
  silent_seconds: number
  owes_journal: boolean
  state: Record<string, unknown>
}

// One that has gone silent is listed for an hour, or for a day if its journal is still owed.
const LOAD = `
SELECT * FROM (
  SELECT report.id, report.seen_at, state, extract(epoch FROM clock_timestamp() - report.seen_at)::float AS silent_seconds,
    node.id IS NOT NULL AND node.recovered_at IS NULL AS owes_journal
  FROM process_reports report LEFT JOIN gate_nodes node USING (id)) known
WHERE silent_seconds < CASE WHEN owes_journal THEN 86400 ELSE 3600 END
ORDER BY state->>'role', state->>'machine', state->'member', id LIMIT ${MAX_PROCESSES}`

/** One query, of a table with a row for each process. */
export async function loadProcesses(pool: Pool): Promise<ProcessView[]> {
  const { rows } = await pool.query<Row>(LOAD)
  return rows.flatMap(({ id, seen_at, silent_seconds, owes_journal, state }) => {
    const isSilent = silent_seconds > SILENCE_SECONDS
    const standing = {
      id,
      status: isSilent ? 'silent' : 'running',
      seen_at: seen_at.toISOString(),
      silent_seconds: Math.floor(silent_seconds),
      has_left_journal: isSilent && owes_journal,
    }
    // Another version may report another shape. It must still be listed, and not take the panel down.
    const whole = processView.safeParse({ ...state, ...standing }).data
    return whole ?? processView.safeParse({ ...state, gate: null, failing_passes: [], ...standing }).data ?? []
  })
}

/** "gateway 2 on web-1". */
export function nameOf({ role, member, machine }: ProcessView): string {
  return `${member === null ? role : `${role} ${member}`} on ${machine}`
}
