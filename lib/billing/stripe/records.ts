import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import type { StripeDelivery, StripeState } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'

export const MAX_DELIVERIES = 5000
/** Far longer than Stripe remembers a key or repeats an event. */
const RECORD_LIFE_MS = 30 * DAY_MS

type Delivery = Pick<StripeDelivery, 'eventId' | 'type' | 'objectId' | 'outcome' | 'failure'>

export async function recordDelivery({ db, now }: Services, delivery: Delivery): Promise<void> {
  const latest = { ...delivery, receivedAt: new Date(now()) }
  await db.stripeDelivery.upsert({
    where: { eventId: delivery.eventId },
    create: { id: newId('dlv'), ...latest },
    update: { ...latest, deliveries: { increment: 1 } },
  })
}

/** Anyone can send these, so they change one field, once a minute. */
export async function recordRejection(services: Services): Promise<void> {
  const { db, now } = services
  const rejectedAt = (await db.stripeState.findUnique({ where: { id: 1 } }))?.rejectedAt
  if (!rejectedAt || now() - rejectedAt.getTime() >= MINUTE_MS)
    await saveState(services, { rejectedAt: new Date(now()) })
}

export async function saveState({ db }: Services, fields: Partial<Omit<StripeState, 'id'>>): Promise<void> {
  await db.stripeState.upsert({ where: { id: 1 }, create: { id: 1, ...fields }, update: fields })
}

export async function pruneStripeRecords({ db, now }: Services): Promise<void> {
  const longAgo = { lt: new Date(now() - RECORD_LIFE_MS) }
  await db.stripeWrite.deleteMany({ where: { createdAt: longAgo } })
  await db.stripeDelivery.deleteMany({ where: { receivedAt: longAgo } })
  const firstOver = await db.stripeDelivery.findFirst({ orderBy: { id: 'desc' }, skip: MAX_DELIVERIES })
  if (firstOver) await db.stripeDelivery.deleteMany({ where: { id: { lte: firstOver.id } } })
}
