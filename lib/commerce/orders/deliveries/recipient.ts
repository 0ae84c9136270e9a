import type { Transaction } from '@/lib/platform/database'
import { isPlatformBlocked } from '../../platforms/standing'

/** Why this order must not go to its platform now, or null. An unlink is no reason: a guest's order has no link either. */
export async function reasonToWithhold(db: Transaction, purchaseId: string): Promise<string | null> {
  const { profileUrl, webhookUrl, purchase } = await db.platformCheckout.findUniqueOrThrow({
    where: { purchaseId },
    include: {
      purchase: { select: { customer: { select: { erasedAt: true } }, client: { select: { blockedAt: true } } } },
    },
  })
  if (purchase.customer?.erasedAt) return 'The customer is being erased.'
  if (purchase.client?.blockedAt) return "The agent's client is blocked."
  return (await isPlatformBlocked(db, profileUrl, webhookUrl ?? profileUrl)) ? 'The platform is blocked.' : null
}

export async function moveWebhook(db: Transaction, purchaseId: string, webhookUrl: string): Promise<void> {
  await db.platformCheckout.update({ where: { purchaseId }, data: { webhookUrl } })
  const origin = new URL(webhookUrl).origin
  await db.orderDelivery.updateMany({ where: { purchaseId, status: 'pending' }, data: { origin } })
}
