import { hash } from 'node:crypto'
import type { Transaction } from '@/lib/platform/database'

// An order's id follows from its checkout's, so it is there from the moment that the checkout completes. It has the
// same time in it, and a hash of the rest: whoever is shown an order's id cannot read the checkout with it.

const TIME_DIGITS = 12
const ORDER_ID = /^ord_([0-9a-f]{12})[0-9a-f]{16}$/

export function orderIdOf(purchaseId: string): string {
  return `ord_${purchaseId.slice('chk_'.length).slice(0, TIME_DIGITS)}${hash('sha256', purchaseId).slice(0, 16)}`
}

/** The checkout that has, or will have, this order. */
export async function findPurchaseId(db: Transaction, orderId: string): Promise<string | null> {
  const time = ORDER_ID.exec(orderId)?.[1]
  if (!time) return null
  const ofThatTime = await db.platformCheckout.findMany({
    where: { purchaseId: { gte: `chk_${time}${'0'.repeat(16)}`, lte: `chk_${time}${'f'.repeat(16)}` } },
    select: { purchaseId: true },
  })
  return ofThatTime.find(({ purchaseId }) => orderIdOf(purchaseId) === orderId)?.purchaseId ?? null
}

/** The permalink is the buyer's page, behind the sign-in. */
export function orderConfirmationOf(
  portalUrl: string,
  purchase: { id: string },
): { id: string; permalink_url: string } {
  const id = orderIdOf(purchase.id)
  return { id, permalink_url: `${portalUrl}/dashboard/orders/${id}` }
}
