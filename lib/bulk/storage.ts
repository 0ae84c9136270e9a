import type { Transaction } from '@/lib/platform/database'
import { Prisma } from '@/lib/platform/generated/client'
import { STORED } from './schemas'

const FILES_AT_ONCE = 20
const ROWS_AT_ONCE = 10_000

/** Takes its files out of reach, and any build from its worker. The worker then deletes them. False if it had ended. */
export async function endDelivery(
  tx: Transaction,
  id: string,
  at: Date,
  status: 'failed' | 'expired' | 'deleted',
  error: string | null = null,
): Promise<boolean> {
  const data = { status, error, runId: null, dueAt: at, expiresAt: at }
  return (await tx.bulkDelivery.updateMany({ where: { id, status: { in: [...STORED] } }, data })).count === 1
}

/** A few at a time, so that no statement is long. Gives their number. */
function deleteSomeFiles(db: Transaction, id: string): Promise<number> {
  return db.$executeRaw`
    DELETE FROM bulk_files WHERE id IN (SELECT id FROM bulk_files WHERE delivery_id = ${id} LIMIT ${FILES_AT_ONCE})`
}

export async function deleteFiles(db: Transaction, id: string): Promise<void> {
  let deleted: number
  do deleted = await deleteSomeFiles(db, id)
  while (deleted > 0)
  await db.bulkDelivery.updateMany({ where: { id }, data: { dueAt: null, runId: null } })
}

/** For erasure. It yields after each batch, and can start again. The posts that were billed stay in the ledger. */
export async function* eraseDeliveries(db: Transaction, licenseId: string): AsyncGenerator<void, void> {
  const where = { licenseId }
  // Takes them from the worker, which would otherwise go on writing.
  await db.bulkDelivery.updateMany({ where, data: { status: 'deleted', runId: null, dueAt: null } })
  for (const { id } of await db.bulkDelivery.findMany({
    where: { ...where, files: { some: {} } },
    select: { id: true },
  })) {
    while ((await deleteSomeFiles(db, id)) > 0) yield
  }
  for (const table of [Prisma.raw('bulk_entries'), Prisma.raw('bulk_charges')]) {
    const deleteSome = (): Promise<number> => db.$executeRaw`DELETE FROM ${table}
      WHERE ctid = ANY (ARRAY(SELECT ctid FROM ${table} WHERE license_id = ${licenseId} LIMIT ${ROWS_AT_ONCE}))`
    while ((await deleteSome()) > 0) yield
  }
  await db.bulkDelivery.deleteMany({ where })
}
