import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { KEY_PARTS } from './keys'
import { licenseLink, noticeTime, notifyCustomer } from './notices'

export const EXPIRY_WARNING_DAYS = 14

/** Tells each customer, once per key, of keys that are about to expire. Returns how many keys it warned of. */
export async function warnOfExpiringKeys(context: Context): Promise<number> {
  requireStaff(context.caller, 'admin')
  const nowMs = context.now()
  const due: Prisma.ApiKeyWhereInput = {
    expiresAt: { gt: new Date(nowMs), lte: new Date(nowMs + EXPIRY_WARNING_DAYS * DAY_MS) },
    expiryWarnedAt: null,
    revokedAt: null,
    replacedById: null,
  }
  const keys = await context.db.apiKey.findMany({
    where: { ...due, license: { status: { not: 'ended' } } },
    include: KEY_PARTS,
  })

  let warned = 0
  for (const { id, name, prefix, expiresAt, license } of keys) {
    await change(context, async (step) => {
      // Another worker may have got here first.
      const { count } = await step.tx.apiKey.updateMany({ where: { ...due, id }, data: { expiryWarnedAt: step.at } })
      if (count === 0) return
      const when = expiresAt && noticeTime(expiresAt)
      const summary = `Warned ${license.customer.name} that the key ${name} (${prefix}…) expires on ${when}.`
      await step.audit({ action: 'key.expiry_warned', subjectId: id, customerId: license.customerId, summary })
      await notifyCustomer(step, license.customerId, {
        subject: `Your key ${name} expires soon`,
        paragraphs: [
          `The key ${name} (${prefix}…) of your ${license.planVersion.name} license expires on ${when}.`,
          'Rotate it before then. The old key keeps working while you put the new one in place:',
          licenseLink(context.config.portalUrl, license.id),
        ],
      })
      warned += 1
    })
  }
  return warned
}
