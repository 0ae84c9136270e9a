import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { OrderDelivery, Prisma } from '@/lib/platform/generated/client'
import { POST_TIMEOUT_MS, type PostOutcome, postOnce, problemOf } from './post'
import { pauseAfterMs } from './schedule'

/** Far longer than an attempt can take, so that only a dead worker's delivery is taken over. */
export const LEASE_MS = 2 * MINUTE_MS

/** Where a delivery goes and with which headers, or why it must not go. */
export type Addressing = { url: string; headers: Record<string, string> } | { withheld: string }
export type Address = (context: Context, delivery: OrderDelivery) => Promise<Addressing>

type Outcome = PostOutcome & { isWithheld?: boolean }

/** Null if it is not due, or if a worker is sending it or an earlier state of its order. */
export async function claimDelivery({ db, now }: Context, id: string): Promise<OrderDelivery | null> {
  const at = new Date(now())
  return db.$transaction(async (tx) => {
    const claimed = await tx.$executeRaw`
      UPDATE order_deliveries AS own SET tries = tries + 1, leased_until = ${new Date(at.getTime() + LEASE_MS)}
      WHERE id = ${id} AND status = 'pending' AND attempt_at <= ${at} AND (leased_until IS NULL OR leased_until <= ${at})
        AND NOT EXISTS (SELECT FROM order_deliveries WHERE purchase_id = own.purchase_id AND leased_until > ${at})`
    if (claimed === 0) return null
    const delivery = await tx.orderDelivery.findUniqueOrThrow({ where: { id } })
    await tx.orderAttempt.create({ data: { deliveryId: id, number: delivery.tries, at } })
    return delivery
  })
}

/** Makes the attempt that was claimed, and notes what is to follow. */
export async function attemptDelivery(context: Context, delivery: OrderDelivery, address: Address): Promise<void> {
  const { db, now } = context
  const { id, tries } = delivery
  const startMs = now()
  const outcome = await send(context, delivery, address)
  const at = new Date(now())
  const { httpStatus, problem } = outcome

  // If another worker has taken it over, `tries` has moved on. If it was erased, nothing matches.
  await db.$transaction(async (tx) => {
    await tx.orderDelivery.updateMany({
      where: { id, tries, status: problem ? 'pending' : { in: ['pending', 'superseded'] } },
      data: sequelOf(outcome, delivery.failures + 1, at),
    })
    await tx.orderDelivery.updateMany({ where: { id, tries }, data: { leasedUntil: null } })
    await tx.orderAttempt.updateMany({
      where: { deliveryId: id, number: tries },
      data: { httpStatus, problem, durationMs: Math.round(Math.min(at.getTime() - startMs, LEASE_MS)) },
    })
  })
}

async function send(context: Context, delivery: OrderDelivery, address: Address): Promise<Outcome> {
  try {
    const addressing = await address(context, delivery)
    if ('withheld' in addressing) return { httpStatus: null, problem: addressing.withheld, isWithheld: true }
    // A worker that stood still must not send an old state after another has sent a newer one.
    if (context.now() + POST_TIMEOUT_MS > (delivery.leasedUntil?.getTime() ?? 0)) {
      return { httpStatus: null, problem: 'The worker was held up, and did not send it.' }
    }
    return await postOnce(context, addressing.url, { headers: addressing.headers, body: delivery.body })
  } catch (error) {
    const reason = problemOf(error)
    context.log.error({ id: delivery.id, reason }, 'could not send an order')
    return { httpStatus: null, problem: `It could not be sent: ${reason}` }
  }
}

function sequelOf(
  { problem, isWithheld }: Outcome,
  failures: number,
  at: Date,
): Prisma.OrderDeliveryUpdateManyMutationInput {
  const pauseMs = problem && !isWithheld ? pauseAfterMs(failures) : null
  if (pauseMs !== null) return { failures, attemptAt: new Date(at.getTime() + pauseMs) }
  return { status: isWithheld ? 'withheld' : problem ? 'given_up' : 'delivered', attemptAt: null, settledAt: at }
}
