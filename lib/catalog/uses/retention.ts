import { DAY_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { RETENTION_DAYS } from './schemas'

const BATCH_ROWS = 5000

export async function pruneReportedUses({ db, now }: Services): Promise<void> {
  const before = new Date(now() - RETENTION_DAYS * DAY_MS)
  let deleted = BATCH_ROWS
  while (deleted === BATCH_ROWS) {
    deleted = await db.$executeRaw`DELETE FROM reported_uses
      WHERE id = ANY (ARRAY(SELECT id FROM reported_uses WHERE at < ${before} LIMIT ${BATCH_ROWS}))`
  }
}
