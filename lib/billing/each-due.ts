import type { Context } from '@/lib/platform/context'
import { reasonOf } from '@/lib/platform/outage'

/** The most that one pass takes on. The next pass, a second later, takes the rest. */
export const PASS_SIZE = 200

export interface DueWork {
  /** Finishes "could not", for the log. */
  what: string
  ids: readonly { id: string }[]
  work: (id: string) => Promise<unknown>
  /** Notes why, and when to try again. */
  postpone: (id: string, reason: string) => Promise<unknown>
}

/** One at a time, so that one customer's failure stops nobody else's. */
export async function forEachDue(
  { log }: Context,
  { what, ids, work, postpone }: DueWork,
  stopping?: AbortSignal,
): Promise<void> {
  for (const { id } of ids) {
    if (stopping?.aborted) return
    try {
      await work(id)
    } catch (error) {
      const reason = reasonOf(error).replaceAll('\0', '').trim().slice(-500)
      log.error({ id, reason }, `could not ${what}`)
      await postpone(id, reason)
    }
  }
}
