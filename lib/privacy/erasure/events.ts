import { eraseDeliveries } from '@/lib/bulk/storage'
import { NO_ADDRESS } from '@/lib/ledger/event'
import type { Services } from '@/lib/platform/context'
import { IS_WALKED, walk, walked } from '../walk'

const HAS_PERSONAL_DATA = `(user_agent <> '' OR address <> '${NO_ADDRESS}' OR url_origin IS NOT NULL)`

/**
 * Takes the address, user agent and query out of a license's events, deletes its reported uses and bulk deliveries,
 * and yields after each batch. What is done is passed over when it starts again. The receipts of billed events are in
 * the statements, which are sealed by now.
 */
export async function* eraseEvents({ db, pool }: Services, licenseId: string): AsyncGenerator<void, void> {
  const columns = `${HAS_PERSONAL_DATA} AS is_due`
  const batches = walk<{ is_due: boolean }>(pool, {
    table: 'events',
    columns,
    where: 'license_id = $1',
    values: [licenseId],
  })
  for await (const rows of batches) {
    const due = rows.filter(({ is_due }) => is_due)
    if (due.length > 0) {
      await pool.query(
        `UPDATE events SET address = $3, user_agent = '', url_origin = NULL, url_tail = NULL WHERE ${IS_WALKED}`,
        [...walked(due), NO_ADDRESS],
      )
    }
    yield
  }
  yield* eraseReportedUses(pool, licenseId)
  yield* eraseDeliveries(db, licenseId)
}

async function* eraseReportedUses(pool: Services['pool'], licenseId: string): AsyncGenerator<void, void> {
  const batches = walk(pool, { table: 'reported_uses', columns: 'kind', where: 'license_id = $1', values: [licenseId] })
  for await (const rows of batches) {
    await pool.query('DELETE FROM reported_uses WHERE id = ANY($1)', [rows.map(({ id }) => id)])
    yield
  }
}
