import { hash, randomUUID } from 'node:crypto'
import type Stripe from 'stripe'
import type { Connection } from './client'
import { isStripeError } from './errors'

interface Write<Params, Answer> {
  /** The same for each try at one write. */
  name: string
  params: Params
  send: (params: Params, options: Stripe.RequestOptions) => Promise<Answer>
  /** How long a key is kept after a 5xx, in case Stripe still carries the write out. */
  doubtMs?: number
}

/**
 * Sends a write under a key that is stored first, so that two workers, or one that died, send the same.
 * The key changes with the parameters and after an error, and Stripe forgets it after a day. So a caller that makes
 * something must first look for it at Stripe.
 */
export async function write<const Params extends object, Answer>(
  { db, now }: Connection,
  { name, params, send, doubtMs = 0 }: Write<Params, Answer>,
): Promise<Answer> {
  const at = new Date(now())
  const paramsHash = hash('sha256', JSON.stringify(params), 'hex')
  const fresh = { key: randomUUID(), paramsHash, spentAt: null, createdAt: at }
  await db.stripeWrite.createMany({ data: { name, ...fresh }, skipDuplicates: true })
  await db.stripeWrite.updateMany({
    where: { name, OR: [{ paramsHash: { not: paramsHash } }, { spentAt: { lte: at } }] },
    data: fresh,
  })
  const { key } = await db.stripeWrite.findUniqueOrThrow({ where: { name } })

  try {
    return await send(params, { idempotencyKey: key })
  } catch (error) {
    const status = isStripeError(error) ? error.statusCode : undefined
    // With no answer, or with 409, the write may be under way. A decline is an answer that should be repeated.
    if (status !== undefined && status !== 402 && status !== 409) {
      const spentAt = new Date(now() + (status >= 500 ? doubtMs : 0))
      await db.stripeWrite.updateMany({ where: { name, key, spentAt: null }, data: { spentAt } })
    }
    throw error
  }
}
