import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'

const outcome = z.enum(['handled', 'ignored', 'failed'])

export const deliveryQuery = listQuery.extend({ outcome: outcome.optional() })

export const deliveryView = z
  .object({
    id: z.string(),
    event_id: z.string(),
    type: z.string(),
    object_id: z.string().nullable(),
    outcome: outcome.describe("Of the latest delivery. An ignored event was another application's, or of no use here."),
    failure: z.string().nullable(),
    deliveries: z.int().describe('How often Stripe has sent it.'),
    received_at: timeView,
  })
  .meta({ id: 'StripeDelivery' })
export type DeliveryView = z.output<typeof deliveryView>

/** Newest first. */
export async function listDeliveries({ db, caller }: Context, input?: unknown): Promise<List<DeliveryView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(deliveryQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.StripeDeliveryWhereInput = {
    outcome: query.outcome,
    ...(text && { OR: [{ type: text }, { eventId: text }, { objectId: text }] }),
  }
  const list = await readList(query, {
    table: db.stripeDelivery,
    where,
    find: (page) => db.stripeDelivery.findMany(page),
  })
  return mapList(list, (delivery) => ({
    id: delivery.id,
    event_id: delivery.eventId,
    type: delivery.type,
    object_id: delivery.objectId,
    outcome: delivery.outcome,
    failure: delivery.failure,
    deliveries: delivery.deliveries,
    received_at: delivery.receivedAt.toISOString(),
  }))
}
