import { listDays } from '@/lib/ledger/partitions'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { systemCode } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'
import { IS_UNHASHED } from './address-hash'
import type { Sweep } from './dropping'

// Hashing finds its work through two partial indexes. A day gets them only when its addresses come due, so that they
// cost nothing while its events come in. The default partition has them from the migration.

const INDEXES = {
  unbillable: `(at) WHERE NOT billable AND ${IS_UNHASHED}`,
  billable: `(license_id, part_start, round, at) WHERE billable AND ${IS_UNHASHED}`,
}
const BATCH = 'license_id, part_start, round'

export interface DueBatch {
  license_id: string
  part_start: Date
  round: number
}

/** The batches that may have billable events from before that time with their addresses. */
export async function findUnhashed(services: Services, { before, isDryRun }: Sweep): Promise<DueBatch[]> {
  const { pool, now } = services
  const queries = [skipThrough('event_days.other')]
  for (const { table, startMs } of await listDays(pool)) {
    if (startMs >= before.getTime()) break
    const isIndexed = await indexDay(services, table, !isDryRun && startMs + DAY_MS <= now())
    queries.push(
      isIndexed ? skipThrough(table) : `SELECT DISTINCT ${BATCH} FROM ${table} WHERE billable AND ${IS_UNHASHED}`,
    )
  }
  const batches = new Map<string, DueBatch>()
  for (const text of queries) {
    const found = await pool.query<DueBatch>(text).catch((error: unknown) => {
      // Another run has dropped the day.
      if (systemCode(error) !== '42P01') throw error
    })
    for (const batch of found?.rows ?? []) batches.set(JSON.stringify(batch), batch)
  }
  return [...batches.values()]
}

/** One probe of the index for each batch, however many events it has. */
function skipThrough(table: string): string {
  const first = (after: string): string =>
    `(SELECT ${BATCH} FROM ${table} WHERE billable AND ${IS_UNHASHED} ${after} ORDER BY ${BATCH} LIMIT 1)`
  return `WITH RECURSIVE found AS (${first('')} UNION ALL SELECT next.* FROM found,
    LATERAL ${first(`AND (${BATCH}) > (found.license_id, found.part_start, found.round)`)} next) TABLE found`
}

/** Says whether the day has its indexes. Without them hashing is only slower. */
async function indexDay({ pool, log }: Services, table: string, mayBuild: boolean): Promise<boolean> {
  const slowly = (text: string): Promise<unknown> => pool.query({ text, query_timeout: HOUR_MS } as { text: string })
  try {
    for (const [suffix, definition] of Object.entries(INDEXES)) {
      const index = `${table}_unhashed_${suffix}`
      const { rows } = await pool.query<{ indisvalid: boolean }>(
        'SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass($1)',
        [index],
      )
      if (rows[0]?.indisvalid) continue
      if (!mayBuild) return false
      // A build that was cut off leaves one that nothing can use.
      if (rows[0]) await slowly(`DROP INDEX CONCURRENTLY IF EXISTS ${index}`)
      await slowly(`CREATE INDEX CONCURRENTLY IF NOT EXISTS ${index.split('.')[1]} ON ${table} ${definition}`)
    }
    return true
  } catch (error) {
    log.warn({ table, reason: reasonOf(error) }, 'could not index a day of the ledger for hashing')
    return false
  }
}
