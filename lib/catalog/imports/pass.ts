import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { waitAtMost } from '@/lib/platform/repeat'
import { claimTurn } from './lease'
import { queueDueRuns } from './schedule'

/** Imports that one worker runs side by side. */
const LANES = 3

/** Starts the sources that are due, and works on imports until none is due. */
export async function runImports(context: Context, stopping: AbortSignal): Promise<void> {
  const turns = new Set<Promise<void>>()
  try {
    while (!stopping.aborted) {
      const isDue = await lookForWork(context)
      const turn = isDue && turns.size < LANES ? await claimTurn(context) : undefined
      if (turn) {
        const { takeTurn } = await import('./work/turn')
        const running: Promise<void> = takeTurn(context, turn, stopping)
          .catch((error: unknown) => context.log.error({ err: error, import: turn.id }, 'an import met a fault'))
          .finally(() => turns.delete(running))
        turns.add(running)
      } else if (turns.size === 0) return
      else await waitAtMost(SECOND_MS, Promise.race(turns))
    }
  } finally {
    await Promise.all(turns)
  }
}

async function lookForWork(context: Context): Promise<boolean> {
  const { rows } = await context.pool.query<{ source: boolean; import: boolean }>(
    `SELECT EXISTS (SELECT FROM import_sources WHERE due_at <= $1) AS source,
       EXISTS (SELECT FROM imports WHERE due_at <= $1) AS import`,
    [new Date(context.now())],
  )
  if (rows[0]?.source) await queueDueRuns(context)
  return Boolean(rows[0]?.source || rows[0]?.import)
}
