import { randomUUID } from 'node:crypto'
import { forEachDue, PASS_SIZE } from '@/lib/billing/each-due'
import { MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import type { OrderDelivery } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { findOrder, type Order } from '../order'
import { UNDELIVERED } from '../schemas'

// Triggers mark an order whenever something that can show in it changes. Here the marks become deliveries.

const RETRY_MS = 5 * MINUTE_MS

/** The order as its platform is to get it. The same order must give the same text. */
export type WriteOrder = (context: Context, order: Order) => Promise<string>

export async function queueChangedOrders(context: Context, write: WriteOrder, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  const marked = await db.orderChange.groupBy({
    by: ['purchaseId'],
    where: { OR: [{ retryAt: null }, { retryAt: { lte: new Date(now()) } }] },
    orderBy: { _min: { id: 'asc' } },
    take: PASS_SIZE,
  })
  await forEachDue(
    context,
    {
      what: 'write down an order',
      ids: marked.map(({ purchaseId }) => ({ id: purchaseId })),
      work: (purchaseId) => queueIfChanged(context, purchaseId, write),
      postpone: (purchaseId) =>
        db.orderChange.updateMany({ where: { purchaseId }, data: { retryAt: new Date(now() + RETRY_MS) } }),
    },
    stopping,
  )
}

async function queueIfChanged(context: Context, purchaseId: string, write: WriteOrder): Promise<void> {
  const { db, now } = context
  const marks = await db.orderChange.findMany({ where: { purchaseId }, select: { id: true } })
  if (marks.length === 0) return
  const order = await findOrder(db, purchaseId)
  const webhookUrl = order?.platform.webhookUrl
  const body = order && webhookUrl ? await write(context, order) : null

  await db.$transaction(async (tx) => {
    await lockOrder(tx, purchaseId)
    const { count } = await tx.orderChange.deleteMany({ where: { id: { in: marks.map(({ id }) => id) } } })
    // Another worker has been here, or the order changed while it was read. Either way what was read may be stale.
    if (count === 0 || (await tx.orderChange.count({ where: { purchaseId } })) > 0) return
    const last = await findLastDelivery(tx, purchaseId)
    if (!body || !webhookUrl || body === last?.body) return
    await addDelivery(tx, new Date(now()), { purchaseId, body, origin: new URL(webhookUrl).origin }, last)
  })
}

/** For whoever adds a delivery. It does not hold up the triggers, which only refer to this row. */
export async function lockOrder(tx: Transaction, purchaseId: string): Promise<void> {
  await tx.$executeRaw`SELECT FROM platform_checkouts WHERE purchase_id = ${purchaseId} FOR NO KEY UPDATE`
}

export function findLastDelivery(db: Transaction, purchaseId: string): Promise<OrderDelivery | null> {
  return db.orderDelivery.findFirst({ where: { purchaseId }, orderBy: { eventAt: 'desc' } })
}

/** Each delivery is the whole order, so one that has not got through is dropped for the new one. */
export async function addDelivery(
  tx: Transaction,
  at: Date,
  { purchaseId, body, origin }: Pick<OrderDelivery, 'purchaseId' | 'body' | 'origin'>,
  last: OrderDelivery | null,
): Promise<void> {
  await tx.orderDelivery.updateMany({
    where: { purchaseId, status: { in: [...UNDELIVERED] } },
    data: { status: 'superseded', attemptAt: null, settledAt: at },
  })
  // Platforms put events in order by their timestamps, which count whole seconds.
  const wholeSecondMs = Math.floor(at.getTime() / SECOND_MS) * SECOND_MS
  const eventAt = new Date(Math.max(wholeSecondMs, (last?.eventAt.getTime() ?? 0) + SECOND_MS))
  await tx.orderDelivery.create({
    data: {
      id: newId('odl', eventAt.getTime()),
      purchaseId,
      webhookId: randomUUID(),
      eventAt,
      body,
      origin,
      status: 'pending',
      attemptAt: at,
      createdAt: at,
    },
  })
}
