import type { Transaction } from '@/lib/platform/database'

/** Whether the publisher has blocked the origin of any of these, which are spelled as `readPlatformUrl` gave them. */
export async function isPlatformBlocked(db: Transaction, ...urls: string[]): Promise<boolean> {
  const origins = urls.map((url) => new URL(url).origin)
  return (await db.blockedPlatform.findFirst({ where: { origin: { in: origins } } })) !== null
}

/** Whether a person has taken a license through it. It is then no stranger, and strangers cannot use up its share. */
export async function isPlatformKnown(db: Transaction, profileUrl: string): Promise<boolean> {
  const where = { profileUrl, purchase: { licenseId: { not: null } } }
  return (await db.platformCheckout.findFirst({ where, select: { purchaseId: true } })) !== null
}

/** Whether a license was taken through any platform that has a webhook. */
export async function isAnyPlatformSentOrders(db: Transaction): Promise<boolean> {
  const where = { webhookUrl: { not: null }, purchase: { licenseId: { not: null } } }
  return (await db.platformCheckout.findFirst({ where, select: { purchaseId: true } })) !== null
}
