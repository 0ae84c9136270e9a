import { forEachDue, PASS_SIZE } from '@/lib/billing/each-due'
import { AUDIT_MONTHS, type Contract } from '@/lib/licensing/contract'
import { contractOfLicense } from '@/lib/licensing/offer'
import { requireStaff } from '@/lib/platform/caller'
import { type Change, change } from '@/lib/platform/change'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { addMonths, monthAt } from '@/lib/pricing/periods'
import { remind } from './audit-notices'
import { beginAudit, lockRunningLicense } from './opening'
import { loadTermsAt } from './terms-in-force'

type Frequency = Contract['audit_frequency']

const LICENSES_TO_LOOK_AT = `
  SELECT l.id, contract.frequency FROM licenses l JOIN plan_versions v ON v.id = l.plan_version_id
  CROSS JOIN LATERAL (SELECT coalesce(l.overrides -> 'contract', v.contract) ->> 'audit_frequency' AS frequency) contract
  LEFT JOIN audit_schedules s ON s.license_id = l.id
  WHERE l.status IN ('active', 'suspended') AND (s.next_at <= $1 OR coalesce(s.frequency, 'never') <> contract.frequency)
  LIMIT ${PASS_SIZE}`

/** The worker repeats this. It goes by stored times, so nothing is lost while no worker runs. */
export async function runAudits(context: Context, stopping?: AbortSignal): Promise<void> {
  requireStaff(context.caller, 'owner')
  const { db, pool } = context
  const now = new Date(context.now())
  const retryAt = new Date(now.getTime() + HOUR_MS)
  const { rows } = await pool.query<{ id: string; frequency: Frequency }>(LICENSES_TO_LOOK_AT, [now])
  const frequencyOf = (id: string): Frequency => rows.find((row) => row.id === id)?.frequency ?? 'never'
  await forEachDue(
    context,
    {
      what: 'schedule an audit',
      ids: rows,
      work: (id) => change(context, (step) => followSchedule(step, id, frequencyOf(id))),
      postpone: (id) => saveSchedule(db, id, frequencyOf(id), retryAt),
    },
    stopping,
  )

  const where = { status: 'open', remindAt: { lte: now } } as const
  await forEachDue(
    context,
    {
      what: 'send a reminder of an audit',
      ids: await db.complianceAudit.findMany({ where, select: { id: true }, take: PASS_SIZE }),
      work: (id) => change(context, (step) => remind(step, id)),
      postpone: (id) => db.complianceAudit.update({ where: { id }, data: { remindAt: retryAt } }),
    },
    stopping,
  )
}

/** Only the latest of the contract's dates can open an audit, so downtime piles none up. */
async function followSchedule(step: Change, licenseId: string, frequency: Frequency): Promise<void> {
  const { tx, at } = step
  const license = await lockRunningLicense(step, licenseId)
  if (!license || frequency === 'never') return saveSchedule(tx, licenseId, frequency, null)

  const [anchorMs, every] = [license.startedAt.getTime(), AUDIT_MONTHS[frequency]]
  const month = Math.floor(monthAt(anchorMs, at.getTime()) / every) * every
  const date = new Date(addMonths(anchorMs, month))
  await saveSchedule(tx, licenseId, frequency, new Date(addMonths(anchorMs, month + every)))
  if (month === 0 || (await isCovered(tx, licenseId, date))) return
  // The terms must have named the date before it came, and still name it: a new frequency does not reach back.
  for (const time of [new Date(date.getTime() - 1), at]) {
    const { audit_frequency } = contractOfLicense(await loadTermsAt(tx, licenseId, time))
    if (audit_frequency === 'never' || month % AUDIT_MONTHS[audit_frequency] !== 0) return
  }
  await beginAudit(step, licenseId, { scheduledFor: date, note: '' })
}

/** Whether that date has its audit, or another has waited for the lab's answer then or since. */
async function isCovered(tx: Transaction, licenseId: string, date: Date): Promise<boolean> {
  const since = { gte: date }
  const OR = [
    { scheduledFor: date },
    { status: 'open' as const },
    { answeredAt: since },
    { answeredAt: null, closedAt: since },
  ]
  return (await tx.complianceAudit.count({ where: { licenseId, OR } })) > 0
}

async function saveSchedule(
  db: Transaction,
  licenseId: string,
  frequency: Frequency,
  nextAt: Date | null,
): Promise<void> {
  const schedule = { frequency, nextAt }
  await db.auditSchedule.upsert({ where: { licenseId }, create: { licenseId, ...schedule }, update: schedule })
}
