import type { Transaction } from '@/lib/platform/database'
import type { GateChange } from '../gate-change'
import { moveLicense } from '../license-moves'
import { LICENSE_PARTS, type LicenseRow } from '../license-schemas'
import { findPlan } from '../plans'
import { standingOn } from './standing'
import { followPlan, lapse, openLicense, runUntil } from './steps'

/** What a membership that is paid for elsewhere gives. `plan` is a slug. */
export interface MembershipGrant {
  plan: string
  until: Date
}

type Task = (step: GateChange) => Promise<void>

export function loadLicensesOf(db: Transaction, customerId: string): Promise<LicenseRow[]> {
  return db.license.findMany({ where: { customerId }, include: LICENSE_PARTS })
}

async function findTasks(
  db: Transaction,
  customerId: string,
  grant: MembershipGrant | null,
  at: Date,
): Promise<Task[]> {
  const licenses = await loadLicensesOf(db, customerId)
  const lapsesBut = (kept?: LicenseRow): Task[] =>
    licenses
      .filter((license) => license.isByMembership && license !== kept)
      .filter(({ status, cancelsAt }) => status === 'active' || (status === 'suspended' && cancelsAt && cancelsAt > at))
      .map((license) => (step) => lapse(step, license))

  const plan = grant && grant.until > at && (await findPlan(db, grant.plan))
  if (!plan) return lapsesBut()
  const { license, obstacle } = standingOn(licenses, plan)
  if (obstacle && !(obstacle === 'suspended' && license?.planId === plan.id)) return lapsesBut()

  const { until } = grant
  const tasks = lapsesBut(license)
  if (!license) return [...tasks, (step) => openLicense(step, customerId, plan, until)]
  if (license.status === 'ended' || license.cancelsAt?.getTime() !== until.getTime())
    tasks.push((step) => runUntil(step, license, until))
  if (license.planVersionId !== plan.current.id) tasks.push((step) => followPlan(step, license, plan))
  return tasks
}

/** Brings a customer's licenses in line with what their membership gives. It has one for each plan, for life. */
export async function settleMembership(
  step: GateChange,
  customerId: string,
  grant: MembershipGrant | null,
): Promise<void> {
  for (const task of await findTasks(step.tx, customerId, grant, step.at)) await task(step)
}

/** The publisher's ending of one that has lapsed. Otherwise unlinking in time would put a reader beyond its reach. */
export async function endLapsed(step: GateChange, license: LicenseRow, reason: string): Promise<void> {
  // Like a suspended one, it is only waiting to come back.
  await moveLicense(step, { ...license, status: 'suspended' }, 'ended', reason)
  await settleMembership(step, license.customerId, null)
}

/** Most checks change nothing, and need not take the gate's lock to find that out. */
export async function isSettled(
  db: Transaction,
  customerId: string,
  grant: MembershipGrant | null,
  at: Date,
): Promise<boolean> {
  return (await findTasks(db, customerId, grant, at)).length === 0
}
