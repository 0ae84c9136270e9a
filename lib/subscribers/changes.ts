import { unlinkMemberships } from '@/lib/identity/subscriber-links'
import { loadLicensesOf, settleMembership } from '@/lib/licensing/by-membership/settle'
import { isEndedByPublisher } from '@/lib/licensing/by-membership/standing'
import { changeGate } from '@/lib/licensing/gate-change'
import { notifyCustomer } from '@/lib/licensing/notices'
import { hasStaffRole, requireStaff } from '@/lib/platform/caller'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { Subscriber } from '@/lib/platform/generated/client'
import { reasonOf } from '@/lib/platform/outage'
import { waitAtMost } from '@/lib/platform/repeat'
import { countAttempt } from '@/lib/platform/throttle'
import { checkLeased, lease } from './check'
import { grantOf } from './findings'
import { revokeTokens, unsealTokens } from './provider/tokens'
import type { SubscriberView } from './schemas'
import { MEMBERSHIP_PAGE } from './settings'
import { requireSystem } from './stored-system'
import { getSubscriber, requireSubscriber } from './subscribers'

const REVOCATION_WAIT_MS = 3 * SECOND_MS

/** For admins, and for the person whose membership it is. */
async function requireLink(context: Context, subscriberId: string): Promise<Subscriber & { isOwn: boolean }> {
  const { caller } = context
  const subscriber = await requireSubscriber(context, subscriberId, 'admin')
  if (subscriber.userId === null) throw new WayleaveError('conflict', 'This membership is not linked.')
  const isOwn = caller.kind === 'user' && caller.id === subscriber.userId
  if (!isOwn) requireStaff(caller, 'admin')
  return { ...subscriber, isOwn }
}

/** Asks the membership system now. A failure there is no error here: the answer's `fault` has it. */
export async function recheckSubscriber(context: Context, subscriberId: string): Promise<SubscriberView> {
  const { id, userId } = await requireLink(context, subscriberId)
  if (!hasStaffRole(context.caller, 'admin')) await countAttempt(context, ['membership_check_by_user', userId ?? id])
  const leased = await lease(context, id, false)
  if (!leased) throw new WayleaveError('conflict', 'A check is under way. Look again in a few seconds.')
  await checkLeased(context, leased)
  return getSubscriber(context, id)
}

/** The license stops at once, and the tokens are deleted here and, if it can be done, revoked there. */
export async function unlinkSubscriber(context: Context, subscriberId: string): Promise<SubscriberView> {
  const { id, userId, customerId, isOwn } = await requireLink(context, subscriberId)
  const system = await requireSystem(context.db)
  const sealed = await changeGate(context, async (step) => {
    const current = await step.tx.subscriber.findFirst({ where: { id, userId } })
    if (!current) return null
    await unlinkMemberships(step, { id }, isOwn ? 'from the dashboard' : 'by the publisher')
    if (isOwn) return current.tokens
    await notifyCustomer(step, customerId, {
      subject: 'Your membership was unlinked',
      paragraphs: [
        `The publisher unlinked your membership of ${system.settings.name}, so the license that came with it has stopped.`,
        step.config.portalUrl + MEMBERSHIP_PAGE,
      ],
    })
    return current.tokens
  })
  const tokens = unsealTokens(context, sealed)
  if (tokens) {
    const revoking = revokeTokens(context, system, tokens).catch((error: unknown) =>
      context.log.warn({ id, reason: reasonOf(error) }, "could not revoke a membership's tokens"),
    )
    await waitAtMost(REVOCATION_WAIT_MS, revoking)
  }
  return getSubscriber(context, id)
}

/** Takes back the publisher's ending of the reader's license. An unlinked account is forgotten, and free to link anywhere. */
export async function releaseSubscriber(context: Context, subscriberId: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  const { id } = await requireSubscriber(context, subscriberId, 'admin')
  await changeGate(context, async (step) => {
    const { tx } = step
    const subscriber = await tx.subscriber.findUnique({ where: { id }, include: { customer: true } })
    if (!subscriber) return
    const { customerId, customer, userId } = subscriber
    const ended = (await loadLicensesOf(tx, customerId)).filter(isEndedByPublisher)
    if (userId !== null && ended.length === 0) throw new WayleaveError('conflict', 'There is nothing to release.')
    for (const license of ended) {
      await tx.license.update({ where: { id: license.id }, data: { cancelsAt: license.endedAt } })
    }
    if (userId === null) await tx.subscriber.delete({ where: { id } })
    else await settleMembership(step, customerId, grantOf(subscriber))
    const summary = `Released the membership of ${customer.name}.`
    await step.audit({ action: 'subscriber.released', subjectId: id, customerId, summary })
  })
}
