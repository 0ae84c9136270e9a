import type { Transaction } from '@/lib/platform/database'
import { STORED } from './schemas'

const FILES_AT_ONCE = 20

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

/** A few at a time, so that no statement is long. */
export async function deleteFiles(db: Transaction, id: string): Promise<void> {
  let deleted: number
  do {
    deleted = await db.$executeRaw`
      DELETE FROM bulk_files WHERE id IN (SELECT id FROM bulk_files WHERE delivery_id = ${id} LIMIT ${FILES_AT_ONCE})`
  } while (deleted > 0)
  await db.bulkDelivery.updateMany({ where: { id }, data: { dueAt: null, runId: null } })
}

/** For erasure. The posts that were billed stay in the ledger. */
export async function eraseDeliveries(tx: Transaction, customerId: string): Promise<void> {
  const licenses = await tx.license.findMany({ where: { customerId }, select: { id: true } })
  const where = { licenseId: { in: licenses.map(({ id }) => id) } }
  await tx.bulkDelivery.deleteMany({ where })
  await tx.bulkEntry.deleteMany({ where })
  await tx.bulkCharge.deleteMany({ where })
}
