import type { Change } from '@/lib/platform/change'
import type { Import } from '@/lib/platform/generated/client'
import { nextRunAt } from './schedule'
import { changedPosts, type ImportState } from './state'

export type Ending = 'done' | 'cancelled' | { error: string }

/** False if it has ended already, or another worker has the turn. Call `clearWorkings` afterwards. */
export async function endImport(
  parts: Change,
  which: { id: string; turnId?: string },
  ending: Ending,
): Promise<boolean> {
  const { tx, at, audit } = parts
  const isCancelled = ending === 'cancelled'
  const error = ending === 'done' ? null : isCancelled ? 'It was cancelled.' : ending.error
  const [row] = await tx.import.updateManyAndReturn({
    where: { ...which, finishedAt: null },
    data: { status: error === null ? 'done' : 'failed', error, isCancelled, turnId: null, dueAt: null, finishedAt: at },
  })
  if (!row) return false
  await planNextRun(parts, row)

  const { counts } = row.state as ImportState
  // A schedule that finds nothing new would fill the log.
  if (row.sourceId !== null && ending === 'done' && changedPosts(counts) === 0) return true
  const verb = isCancelled ? 'cancelled' : ending === 'done' ? 'finished' : 'failed'
  const tally = `Posts: ${counts.created} created, ${counts.updated} updated, ${counts.removed} removed.`
  const summary = `The import of ${row.name} ${isCancelled ? 'was ' : ''}${verb}. ${tally}`
  await audit({ action: `import.${verb}`, subjectId: row.id, summary, details: { ...counts, error } })
  return true
}

async function planNextRun({ tx, at }: Change, run: Import): Promise<void> {
  if (run.sourceId === null) return
  // An update, so that an edit made meanwhile is waited for.
  const where = { id: run.sourceId }
  const [source] = await tx.importSource.updateManyAndReturn({ where, data: { dueAt: null } })
  if (!source) return
  const { validators, notBeforeMs, givenUp } = run.state as ImportState
  const isSound = run.status === 'done' && givenUp === null
  const failures = isSound ? 0 : source.failures + Number(!run.isCancelled)
  const kept = (isSound && validators) || { etag: null, lastModified: null }
  const dueAt = nextRunAt({ ...source, failures }, at.getTime(), notBeforeMs)
  await tx.importSource.update({ where, data: { failures, dueAt, ...kept } })
}
