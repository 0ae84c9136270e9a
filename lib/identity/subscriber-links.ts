import { settleMembership } from '@/lib/licensing/by-membership/settle'
import type { GateChange } from '@/lib/licensing/gate-change'
import { DAY_MS } from '@/lib/platform/clock'
import type { Transaction } from '@/lib/platform/database'
import type { Prisma } from '@/lib/platform/generated/client'
import { ENDING_WORDS } from './agents/link-ending'

// What accounts do to a link with the publisher's membership system. The rest is in lib/subscribers, above this folder.

/** Past the end of any license month that was running when the link ended. */
export const KEEP_UNLINKED_MS = 32 * DAY_MS

/** Before every other check that is due, because someone is waiting for this one. */
export async function recheckMembershipSoon(tx: Transaction, userId: string): Promise<void> {
  await tx.subscriber.updateMany({ where: { userId }, data: { checkAt: new Date(0) } })
}

/** One step of a change that has checked its caller. `cause` finishes "was unlinked". */
export async function unlinkMemberships(
  step: GateChange,
  which: Prisma.SubscriberWhereInput,
  cause: string,
): Promise<void> {
  const { tx, at } = step
  const where = { AND: [which, { userId: { not: null } }] }
  for (const { id, customerId, customer } of await tx.subscriber.findMany({ where, include: { customer: true } })) {
    await tx.subscriber.update({
      where: { id },
      data: {
        userId: null,
        tokens: null,
        values: [],
        expiresAt: null,
        activeUntil: null,
        fault: null,
        faultDetail: null,
        leaseId: null,
        leaseEndsAt: null,
        checkAt: new Date(at.getTime() + KEEP_UNLINKED_MS),
      },
    })
    await settleMembership(step, customerId, null)
    const summary = `The membership of ${customer.name} was unlinked ${cause}.`
    await step.audit({ action: 'subscriber.unlinked', subjectId: id, customerId, summary })
  }
}

/** The owner's own membership would bring the license back, and with it whatever the earlier holder made for it. */
export async function reclaimMemberships(step: GateChange, userId: string): Promise<void> {
  const { tx, at } = step
  await unlinkMemberships(step, { userId }, ENDING_WORDS.account_reclaimed)
  const theirs = { isByMembership: true, customer: { memberships: { some: { userId, role: 'owner' as const } } } }
  for (const { id } of await tx.license.findMany({ where: theirs, select: { id: true } })) {
    const revocation = { where: { licenseId: id, revokedAt: null }, data: { revokedAt: at } }
    await tx.apiKey.updateMany(revocation)
    await tx.licenseClient.updateMany(revocation)
    await tx.signatureBinding.updateMany(revocation)
    step.touchLicense(id)
  }
}
