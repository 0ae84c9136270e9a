import { type Change, change } from '@/lib/platform/change'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { ImportSource } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { newState } from './state'

const LONGEST_BACKOFF_MS = DAY_MS

type Schedule = Pick<ImportSource, 'everyMinutes' | 'isPaused' | 'failures'>

/** Counted from the end of a run, so that runs never pile up. */
export function nextRunAt(
  { everyMinutes, isPaused, failures }: Schedule,
  fromMs: number,
  notBeforeMs = 0,
): Date | null {
  if (everyMinutes === null || isPaused) return null
  const everyMs = everyMinutes * MINUTE_MS
  const waitMs = Math.max(everyMs, Math.min(everyMs * 2 ** failures, LONGEST_BACKOFF_MS))
  return new Date(Math.max(fromMs + waitMs, notBeforeMs))
}

/** Without the query, which may hold a feed's token. */
export function nameOfSource({ url }: Pick<ImportSource, 'url'>): string {
  return url?.split('?', 1)[0]?.slice(0, 200) ?? 'the site’s folder'
}

/** The new import's id, or null if the source has one that is unfinished. */
export async function queueRun({ tx, at }: Change, sourceId: string, isFull = false): Promise<string | null> {
  // This also locks the source.
  const source = await tx.importSource.update({ where: { id: sourceId }, data: { dueAt: null } })
  if ((await tx.import.count({ where: { sourceId, finishedAt: null } })) > 0) return null
  const [id, name, state] = [newId('imp'), nameOfSource(source), newState(isFull)]
  await tx.import.create({
    data: { id, siteId: source.siteId, sourceId, name, status: 'queued', state, dueAt: at, createdAt: at },
  })
  return id
}

export function queueDueRuns(context: Context): Promise<void> {
  return change(context, async (parts) => {
    const due = await parts.tx.$queryRaw<{ id: string }[]>`
      SELECT id FROM import_sources WHERE due_at <= ${parts.at} ORDER BY due_at LIMIT 20 FOR UPDATE SKIP LOCKED`
    for (const { id } of due) await queueRun(parts, id)
  })
}
