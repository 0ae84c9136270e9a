import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeOrNull } from '@/lib/platform/fields'
import type { OrderAttempt, OrderDelivery } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { getOrder } from '../records'
import { type OrderDeliveryView, type OrderView, resendInput } from '../schemas'
import { addDelivery, findLastDelivery, lockOrder } from './queue'

const KEPT_MS = 90 * DAY_MS
/** A platform that is gone for good does not stay on the to-do list. */
const TO_DO_MS = 30 * DAY_MS
const ATTEMPTS = { attempts: { orderBy: { number: 'desc' }, take: 50 } } as const

export const orderDeliveryQuery = listQuery.omit({ search: true })

/** Newest first. For staff only: a failure can name the addresses of the publisher's network. */
export async function listOrderDeliveries(
  context: Context,
  orderId: string,
  input?: unknown,
): Promise<List<OrderDeliveryView>> {
  requireStaff(context.caller, 'viewer')
  const { checkout_id: purchaseId } = await getOrder(context, orderId)
  const table = context.db.orderDelivery
  const list = await readList(parseQuery(orderDeliveryQuery, input), {
    table,
    where: { purchaseId },
    find: (page) => table.findMany({ ...page, include: ATTEMPTS }),
  })
  return mapList(list, (delivery) => toView(delivery, context.now()))
}

function toView(delivery: OrderDelivery & { attempts: OrderAttempt[] }, nowMs: number): OrderDeliveryView {
  const isLeased = (delivery.leasedUntil?.getTime() ?? 0) > nowMs
  function outcomeOf({ number, httpStatus, problem }: OrderAttempt): OrderDeliveryView['attempts'][number]['outcome'] {
    if (problem !== null) return 'failed'
    if (httpStatus !== null) return 'delivered'
    return isLeased && number === delivery.tries ? 'under_way' : 'unknown'
  }
  return {
    id: delivery.id,
    status: delivery.status,
    origin: delivery.origin,
    webhook_id: delivery.webhookId,
    webhook_timestamp: delivery.eventAt.getTime() / SECOND_MS,
    body: delivery.body,
    created_at: delivery.createdAt.toISOString(),
    next_attempt_at: isLeased ? null : timeOrNull(delivery.attemptAt),
    attempts: delivery.attempts.map((attempt) => ({
      number: attempt.number,
      at: attempt.at.toISOString(),
      outcome: outcomeOf(attempt),
      http_status: attempt.httpStatus,
      problem: attempt.problem,
      duration_ms: attempt.durationMs,
    })),
  }
}

function afresh(at: Date): Pick<OrderDelivery, 'status' | 'failures' | 'attemptAt' | 'settledAt'> {
  return { status: 'pending', failures: 0, attemptAt: at, settledAt: null }
}

/** What never got through keeps its id. What did is sent as a new event, or the platform would drop it as a repeat. */
export async function resendOrder(context: Context, orderId: string): Promise<OrderView> {
  requireStaff(context.caller, 'admin')
  const { id, checkout_id: purchaseId, customer_id: customerId, webhook, plan_name } = await getOrder(context, orderId)
  if (webhook === 'none') throw new WayleaveError('conflict', 'The platform gave no webhook for this order.')
  await change(context, async ({ tx, at, audit }) => {
    await lockOrder(tx, purchaseId)
    const last = await findLastDelivery(tx, purchaseId)
    if (!last) await tx.orderChange.create({ data: { purchaseId } })
    else if (last.status === 'delivered') await addDelivery(tx, at, last, last)
    else await tx.orderDelivery.updateMany({ where: { id: last.id, status: { not: 'delivered' } }, data: afresh(at) })
    const summary = `Had the order of the ${plan_name} plan sent to its platform again.`
    await audit({ action: 'order.resent', subjectId: id, customerId, summary })
  })
  return getOrder(context, id)
}

/** For a platform that is back, or no longer blocked. */
export async function resendOrders(context: Context, input: unknown): Promise<{ orders: number }> {
  requireStaff(context.caller, 'admin')
  const { webhook: status } = parseInput(resendInput, input)
  return change(context, async ({ tx, at, audit }) => {
    const { count } = await tx.orderDelivery.updateMany({ where: { status }, data: afresh(at) })
    const summary = `Had the orders that were ${status.replace('_', ' ')} sent again: ${count}.`
    await audit({ action: 'order.all_resent', subjectId: 'orders', summary })
    return { orders: count }
  })
}

export async function countOrdersGivenUp({ db, caller, now }: Context): Promise<number> {
  requireStaff(caller, 'viewer')
  return await db.orderDelivery.count({ where: { status: 'given_up', settledAt: { gt: new Date(now() - TO_DO_MS) } } })
}

/** Each order's last delivery stays, since the next is compared with it. */
export async function pruneOrderDeliveries({ db, caller, now }: Context): Promise<void> {
  requireStaff(caller, 'owner')
  const longAgo = new Date(now() - KEPT_MS)
  await db.$executeRaw`
    DELETE FROM order_deliveries AS earlier WHERE settled_at < ${longAgo}
      AND EXISTS (SELECT FROM order_deliveries WHERE purchase_id = earlier.purchase_id AND event_at > earlier.event_at)`
  await db.orderAttempt.deleteMany({ where: { at: { lt: longAgo } } })
}
