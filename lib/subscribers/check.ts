import { KEEP_UNLINKED_MS } from '@/lib/identity/subscriber-links'
import { isSettled, loadLicensesOf, settleMembership } from '@/lib/licensing/by-membership/settle'
import { findBar } from '@/lib/licensing/by-membership/standing'
import { changeGate } from '@/lib/licensing/gate-change'
import { type Change, change } from '@/lib/platform/change'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import type { Subscriber } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { keepFault } from './fault'
import { type Findings, findingsAfter, grantOf } from './findings'
import { tellOfLapse } from './lapse-notice'
import { readMembership } from './mapping'
import { askAgain } from './provider/recheck'
import { nextCheckAt } from './schedule'
import { requireSystem, type System } from './stored-system'

/** Well over a check's three calls of 10 seconds. A worker that dies loses its rows for this long. */
export const LEASE_MS = 2 * MINUTE_MS

export function notLeasedAt(at: Date): { OR: [{ leaseEndsAt: null }, { leaseEndsAt: { lte: Date } }] } {
  return { OR: [{ leaseEndsAt: null }, { leaseEndsAt: { lte: at } }] }
}

/** Null if another check has the row or, with `onlyIfDue`, has just had it. */
export async function lease({ db, now }: Services, id: string, onlyIfDue: boolean): Promise<Subscriber | null> {
  const at = new Date(now())
  const leaseEndsAt = new Date(at.getTime() + LEASE_MS)
  const [leased] = await db.subscriber.updateManyAndReturn({
    where: { id, ...notLeasedAt(at), ...(onlyIfDue && { checkAt: { lte: at } }) },
    data: { leaseId: newId('lse'), leaseEndsAt, checkAt: leaseEndsAt },
  })
  return leased ?? null
}

/** Asks the membership system about a row that the caller has leased, and makes the license follow. */
export async function checkLeased(context: Context, subscriber: Subscriber): Promise<void> {
  if (subscriber.userId === null) return forgetUnlessBarred(context, subscriber)
  const { db, now } = context
  const system = await requireSystem(db)
  const outcome = await askAgain(context, system, subscriber)
    .then(({ document }) => readMembership(system.settings, document, now()))
    .catch(keepFault)

  const at = new Date(now())
  const findings = findingsAfter(subscriber, outcome, system.settings.grace_hours, at)
  const { customerId } = subscriber
  if (await isSettled(db, customerId, grantOf(findings), at)) {
    await change(context, (step) => record(step, system, subscriber, findings))
    return
  }
  await changeGate(context, async (step) => {
    if (await record(step, system, subscriber, findings)) await settleMembership(step, customerId, grantOf(findings))
  })
}

/** False if the reader has unlinked or linked anew meanwhile, which voids the lease and what was found under it. */
async function record(step: Change, system: System, before: Subscriber, findings: Findings): Promise<boolean> {
  const { tx, at } = step
  const { id, leaseId, customerId } = before
  const data = { ...findings, leaseId: null, leaseEndsAt: null }
  const [after] = await tx.subscriber.updateManyAndReturn({ where: { id, leaseId }, data })
  if (!after) return false
  // A sign-in or a new mapping that made the row due during this check still gets one of its own.
  await tx.subscriber.updateMany({ where: { id, checkAt: before.checkAt }, data: { checkAt: nextCheckAt(after, at) } })

  const wasActive = before.activeUntil !== null && before.activeUntil > before.checkedAt
  const isActive = after.activeUntil !== null && after.activeUntil > at
  if (wasActive !== isActive) {
    const { name } = await tx.customer.findUniqueOrThrow({ where: { id: customerId } })
    await step.audit({
      action: isActive ? 'subscriber.renewed' : 'subscriber.lapsed',
      subjectId: id,
      customerId,
      summary: `The membership of ${name} ${isActive ? 'is active' : 'has lapsed'}.`,
      details: { plan: after.plan, fault: after.fault },
    })
  }
  await tellOfLapse(step, system.settings, after)
  return true
}

/** By now no quota hangs on the row. The publisher's bar still does. */
async function forgetUnlessBarred({ db, now }: Services, { id, leaseId, customerId }: Subscriber): Promise<void> {
  const where = { id, leaseId }
  const data = { leaseId: null, leaseEndsAt: null, checkAt: new Date(now() + KEEP_UNLINKED_MS) }
  if (findBar(await loadLicensesOf(db, customerId))) await db.subscriber.updateMany({ where, data })
  else await db.subscriber.deleteMany({ where })
}
