import { isUnvouched, UNVOUCHED } from '@/lib/licensing/vouching'
import type { Change } from '@/lib/platform/change'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { takeBulkTurn } from './access'
import { MAX_STORED_DELIVERIES, UNVOUCHED_ROOM } from './limits'
import { STORED } from './schemas'
import { endDelivery } from './storage'

/** One build at a time, since it alone may write the license's log. The oldest that has been taken whole gives way. */
export async function makeRoom({ tx, at }: Change, licenseId: string): Promise<void> {
  const stored = await tx.bulkDelivery.findMany({
    where: { licenseId, status: { in: [...STORED] } },
    select: { id: true, status: true, files: { where: { meteredAt: null }, select: { id: true }, take: 1 } },
    orderBy: { id: 'asc' },
  })
  const running = stored.find(({ status }) => status !== 'ready')
  if (running) throw new WayleaveError('conflict', `${running.id} is still being built. Wait for it, or delete it.`)
  if (stored.length < MAX_STORED_DELIVERIES) return
  const taken = stored.find(({ files }) => files.length === 0)
  if (!taken) {
    const ids = stored.map(({ id }) => id).join(', ')
    throw new WayleaveError(
      'conflict',
      `A license may keep ${MAX_STORED_DELIVERIES} deliveries. Download or delete one of ${ids}.`,
    )
  }
  await endDelivery(tx, taken.id, at, 'expired')
}

/** So that strangers neither fill the database nor keep the worker from those who pay. Call it in the license's turn. */
export async function refuseIfCrowded(tx: Transaction, licenseId: string): Promise<void> {
  if (!(await isUnvouched(tx, licenseId))) return
  await takeBulkTurn(tx, 'unvouched')
  const others = await tx.bulkDelivery.findMany({
    where: { status: { in: [...STORED] }, licenseId: { not: licenseId }, license: UNVOUCHED },
    select: { status: true, bytes: true },
  })
  const isBusy = others.filter(({ status }) => status !== 'ready').length >= UNVOUCHED_ROOM.building
  const isFull = others.reduce((sum, { bytes }) => sum + Number(bytes), 0) >= UNVOUCHED_ROOM.bytes
  if (!isBusy && !isFull) return
  throw new WayleaveError(
    'rate_limited',
    'The room for the deliveries of customers who have not paid yet is in use. Try later, or ask the publisher to order it for you.',
    { retryAfterSeconds: isFull ? 3600 : 60 },
  )
}
