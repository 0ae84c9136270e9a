import { requireStaff } from '@/lib/platform/caller'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { reasonOf } from '@/lib/platform/outage'
import { waitAtMost } from '@/lib/platform/repeat'
import { checkLeased, lease, notLeasedAt } from './check'
import { rediscoverIfDue } from './system'

/** In each worker. Each may come to wait for the gate's lock, with one of the pool's connections. */
export const CHECKS_AT_ONCE = 6

const ANYTHING_DUE = `SELECT FROM membership_systems
  WHERE discover_at <= $1 OR EXISTS (SELECT FROM subscribers WHERE check_at <= $1)`

/** The worker repeats this. It takes on rows as places come free, so one slow answer holds up no other reader. */
export async function checkDueMemberships(context: Context, stopping?: AbortSignal): Promise<void> {
  requireStaff(context.caller, 'owner')
  const { db, pool, now, log } = context
  if ((await pool.query(ANYTHING_DUE, [new Date(now())])).rowCount === 0) return
  const running = new Set<Promise<void>>()

  function start(id: string, work: Promise<void>): void {
    // The row comes due again when its lease ends.
    const watched: Promise<void> = work
      .catch((error: unknown) => log.error({ id, reason: reasonOf(error) }, 'could not check a membership'))
      .finally(() => running.delete(watched))
    running.add(watched)
  }

  try {
    start('discovery', rediscoverIfDue(context))
    while (!stopping?.aborted) {
      const at = new Date(now())
      const take = CHECKS_AT_ONCE - running.size
      const where = { checkAt: { lte: at }, ...notLeasedAt(at) }
      const due = await db.subscriber.findMany({ where, select: { id: true }, orderBy: { checkAt: 'asc' }, take })
      for (const { id } of due) {
        const leased = await lease(context, id, true)
        if (leased) start(id, checkLeased(context, leased))
      }
      if (running.size > 0) await waitAtMost(SECOND_MS, Promise.race(running))
      else if (due.length === 0 && take > 0) return
    }
  } finally {
    await Promise.all(running)
  }
}
