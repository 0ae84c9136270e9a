import type { Context } from '@/lib/platform/context'
import { IMPORT_LIFE_MS, RUNS_KEPT } from './limits'
import { clearWorkings } from './parts'

/** Old reports, apart from each source's last; and any file or queue that outlived its import's end. */
export async function pruneImports(context: Context): Promise<void> {
  const { db, now } = context
  const littered = await db.import.findMany({
    where: { finishedAt: { not: null }, OR: [{ parts: { some: {} } }, { items: { some: {} } }] },
    select: { id: true },
  })
  for (const { id } of littered) await clearWorkings(context, id)

  const old = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM (
      SELECT id, source_id, finished_at, row_number() OVER (PARTITION BY source_id ORDER BY id DESC) AS place FROM imports
    ) runs
    WHERE finished_at < ${new Date(now() - IMPORT_LIFE_MS)} AND (source_id IS NULL OR place > 1)
      OR source_id IS NOT NULL AND place > ${RUNS_KEPT}`
  // One at a time, since each may have tens of thousands of rows.
  for (const { id } of old) await db.import.deleteMany({ where: { id } })
}
