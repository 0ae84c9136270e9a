import { DAY_MS } from '@/lib/platform/clock'
import type { Invoice } from '@/lib/platform/generated/client'

export type Stage = 'due_soon' | 'overdue' | 'last_call' | 'blocked'

export interface Reminder {
  stage: Stage
  at: Date
}

/** In order. A short term or grace period leaves out those that do not fit. */
export function remindersOf({
  issuedAt,
  dueAt,
  blocksAt,
}: Pick<Invoice, 'issuedAt' | 'dueAt' | 'blocksAt'>): Reminder[] {
  if (!blocksAt) return []
  const [dueMs, blocksMs] = [dueAt.getTime(), blocksAt.getTime()]
  const all: [Stage, number, boolean][] = [
    ['due_soon', dueMs - 3 * DAY_MS, dueMs - 3 * DAY_MS > issuedAt.getTime()],
    ['overdue', dueMs + DAY_MS, dueMs + DAY_MS < blocksMs],
    ['last_call', blocksMs - 2 * DAY_MS, blocksMs - 2 * DAY_MS > dueMs + DAY_MS],
    ['blocked', blocksMs, true],
  ]
  return all.filter(([, , fits]) => fits).map(([stage, atMs]) => ({ stage, at: new Date(atMs) }))
}

/** The grace period runs from the due date, or from `at` if the invoice only now comes to be owed. */
export function dunningFrom(
  invoice: Pick<Invoice, 'issuedAt' | 'dueAt'>,
  at: Date,
  graceDays: number,
): Pick<Invoice, 'blocksAt' | 'remindAt'> {
  const blocksAt = new Date(Math.max(invoice.dueAt.getTime(), at.getTime()) + graceDays * DAY_MS)
  return { blocksAt, remindAt: remindersOf({ ...invoice, blocksAt }).find((reminder) => reminder.at >= at)?.at ?? null }
}
