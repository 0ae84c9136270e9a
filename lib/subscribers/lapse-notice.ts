import { noticeTime, notifyCustomer } from '@/lib/licensing/notices'
import type { Change } from '@/lib/platform/change'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import type { Subscriber } from '@/lib/platform/generated/client'
import { MEMBERSHIP_PAGE, type Settings } from './settings'

/** A renewal that is only a little late is no news. */
const PATIENCE_MS = 2 * HOUR_MS
const QUIET_MS = 7 * DAY_MS

/** Once for a lapse, and at most once a week. A membership that had lapsed before it was linked gets none. */
export async function tellOfLapse(step: Change, { name }: Settings, subscriber: Subscriber): Promise<void> {
  const { id, customerId, activeUntil, lapseToldAt, linkedAt, fault } = subscriber
  const nowMs = step.at.getTime()
  if (!activeUntil || activeUntil < linkedAt || nowMs - activeUntil.getTime() < PATIENCE_MS) return
  if (lapseToldAt && (lapseToldAt > activeUntil || nowMs - lapseToldAt.getTime() < QUIET_MS)) return
  // There may have been none to lose, or none that a renewal would bring back.
  const lost = {
    customerId,
    isByMembership: true,
    status: { not: 'suspended' },
    cancelsAt: { gte: activeUntil },
  } as const
  if ((await step.tx.license.count({ where: lost })) === 0) return

  await step.tx.subscriber.update({ where: { id }, data: { lapseToldAt: step.at } })
  const advice =
    fault === 'revoked' || fault === 'link_lost'
      ? 'The link to your account there no longer works. If you are still a member, link it again here:'
      : fault
        ? 'We cannot ask about a renewal at the moment, and keep trying. Where it stands is here:'
        : 'Renew it, and the license comes back by itself within a day, or at once from this page:'
  await notifyCustomer(step, customerId, {
    subject: `Your license from ${name} has lapsed`,
    paragraphs: [
      `The license that came with your membership of ${name} stopped on ${noticeTime(activeUntil)}.`,
      `${advice}\n${step.config.portalUrl}${MEMBERSHIP_PAGE}`,
    ],
  })
}
