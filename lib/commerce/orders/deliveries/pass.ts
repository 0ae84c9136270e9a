import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { reasonOf } from '@/lib/platform/outage'
import { waitAtMost } from '@/lib/platform/repeat'
import { type Address, attemptDelivery, claimDelivery } from './attempt'
import { queueChangedOrders, type WriteOrder } from './queue'

/** In each worker. So a platform that hangs, however many orders it has, takes up only a few places. */
export const MOST_AT_ONCE = 100
export const MOST_AT_ONCE_PER_ORIGIN = 4

/** What a protocol brings to the sending of orders. */
export interface Courier {
  write: WriteOrder
  address: Address
}

/** The attempts under way, each with its origin. */
type Flights = Map<Promise<void>, string>

/** Ends when nothing is due and nothing is under way. While it waits for a slow platform, it keeps looking for more. */
export async function deliverOrders(context: Context, courier: Courier, stopping?: AbortSignal): Promise<void> {
  const flights: Flights = new Map()
  try {
    while (!stopping?.aborted) {
      const { hasChanges, hasDue } = await lookForWork(context)
      if (hasChanges) await queueChangedOrders(context, courier.write, stopping)
      const launched = hasChanges || hasDue ? await launchDue(context, courier, flights) : 0
      if (flights.size > 0) await waitAtMost(SECOND_MS, Promise.race(flights.keys()))
      else if (launched === 0) return
    }
  } finally {
    await Promise.all(flights.keys())
  }
}

async function lookForWork({ pool, now }: Context): Promise<{ hasChanges: boolean; hasDue: boolean }> {
  const { rows } = await pool.query<{ hasChanges: boolean; hasDue: boolean }>(
    `SELECT EXISTS (SELECT FROM order_changes WHERE retry_at IS NULL OR retry_at <= $1) AS "hasChanges",
      EXISTS (SELECT FROM order_deliveries WHERE status = 'pending' AND attempt_at <= $1) AS "hasDue"`,
    [new Date(now())],
  )
  return rows[0] ?? { hasChanges: false, hasDue: false }
}

/** Every origin's oldest delivery comes before any origin's second. Gives how many it began. */
async function launchDue(context: Context, { address }: Courier, flights: Flights): Promise<number> {
  const { rows } = await context.pool.query<{ id: string; origin: string }>(
    `SELECT id, origin FROM (
        SELECT id, origin, attempt_at, row_number() OVER (PARTITION BY origin ORDER BY attempt_at)
          + cardinality(array_positions($2::text[], origin)) AS place
        FROM order_deliveries AS own WHERE status = 'pending' AND attempt_at <= $1
          AND NOT EXISTS (SELECT FROM order_deliveries WHERE purchase_id = own.purchase_id AND leased_until > $1)
      ) AS due WHERE place <= $3 ORDER BY place, attempt_at LIMIT $4`,
    [new Date(context.now()), [...flights.values()], MOST_AT_ONCE_PER_ORIGIN, MOST_AT_ONCE - flights.size],
  )
  let launched = 0
  for (const { id, origin } of rows) {
    const delivery = await claimDelivery(context, id)
    if (!delivery) continue
    const flight: Promise<void> = attemptDelivery(context, delivery, address)
      // Its lease runs out, and it is sent again.
      .catch((error: unknown) =>
        context.log.error({ id, reason: reasonOf(error) }, "could not note an order's delivery"),
      )
      .finally(() => flights.delete(flight))
    flights.set(flight, origin)
    launched++
  }
  return launched
}
