import { hasStaffRole, requireStaff, requireUser } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { ownedRecord, requireLicenseAccess, requireOwnerOrAdmin } from '../access'
import { canRunUpDebt, isOpenTo } from '../approval'
import { loadCurrentLicense } from '../catch-up'
import { collectorOf } from '../collectors'
import { refuseOverDailyLimit } from '../daily-limit'
import { changeGate, type GateChange } from '../gate-change'
import { type LicenseRow, requiredReasonInput } from '../license-schemas'
import { licenseLink, notifyCustomer, notifyStaff } from '../notices'
import { requireAcceptedPlan, requireGrantablePlan } from '../plans'
import { currencyProblem } from '../segments'
import {
  CHANGE_PARTS,
  type PlanChangeRow,
  type PlanChangeView,
  planChangeInput,
  planChangeRequestInput,
  toPlanChangeView,
} from './schemas'
import { auditChange, carryOut, closeChange, openChange, priceAfter } from './steps'

const MAX_CHANGES_A_DAY = 20

/** An owner of the lab asks for another public plan, accepting the terms of the version that they were shown. */
export async function requestPlanChange(context: Context, licenseId: string, input: unknown): Promise<PlanChangeView> {
  const user = requireUser(context.caller)
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  requireOwnerOrAdmin(user, customerId, "change a license's plan")
  const fields = parseInput(planChangeRequestInput, input)

  return changeGate(context, async (step) => {
    const { tx, at, config } = step
    const license = await loadCurrentLicense(step, id)
    const plan = await requireAcceptedPlan(tx, fields.plan, fields.plan_version)
    await refuseOverDailyLimit(at, {
      perDay: MAX_CHANGES_A_DAY,
      rule: `A license's plan can be changed ${MAX_CHANGES_A_DAY} times a day.`,
      find: (since, place) => tx.planChange.findFirst({ where: { licenseId: id, createdAt: { gt: since } }, ...place }),
    })
    const change = await openChange(step, license, plan, user.email)
    const asking = `${license.customer.name} asked to move from ${license.planVersion.name} to ${plan.current.name}`
    await auditChange(step, change, 'requested', `${asking}, accepting the terms of version ${plan.currentVersion}.`)

    // An upgrade is paid afterwards, so a customer with no card must have paid something before.
    const price = priceAfter(license, plan.current)
    const isOnTrust =
      canRunUpDebt(price) &&
      (await collectorOf(step, license.customer, price.currency)).way !== 'card' &&
      (await tx.payment.count({ where: { customerId, reversedAt: null } })) === 0
    if (user.isEmailVerified && !isOnTrust && (await isOpenTo(tx, at, plan, customerId)))
      await accept(step, license, change)
    else
      await notifyStaff(step, {
        subject: asking,
        paragraphs: [`${asking}. Approve or decline it here:\n${config.portalUrl}/admin/requests`],
      })
    const view = await viewOf(step, change.id)
    // Otherwise the lab could take its own change back, and be rid of both.
    const imposed = license.planChanges.find(({ kind, acceptedByEmail }) => kind !== 'new_version' && !acceptedByEmail)
    if (imposed && view.status !== 'done') {
      const problem = `The publisher has scheduled a move to ${imposed.planVersion.name}.`
      throw new WayleaveError(
        'conflict',
        `${problem} Ask the publisher for this change, or wait until after that move.`,
      )
    }
    return view
  })
}

/** An admin moves a license to any plan. What it then owes is invoiced, whether or not there is a card. */
export async function changePlan(context: Context, licenseId: string, input: unknown): Promise<PlanChangeView> {
  requireStaff(context.caller, 'admin')
  const { id } = await requireLicenseAccess(context, licenseId, 'admin')
  const fields = parseInput(planChangeInput, input)
  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, id)
    const plan = await requireGrantablePlan(step.tx, fields.plan)
    if ((fields.plan_version ?? plan.currentVersion) !== plan.currentVersion)
      throw new WayleaveError(
        'conflict',
        `The plan is now at version ${plan.currentVersion}. Preview the change again.`,
      )
    const change = await openChange(step, license, plan, null)
    await carryOut(step, change, fields.at_once)
    return viewOf(step, change.id)
  })
}

export async function approvePlanChange(context: Context, changeId: string): Promise<PlanChangeView> {
  requireStaff(context.caller, 'admin')
  return withOpenChange(context, changeId, (step, license, change) => {
    if (change.status !== 'requested') throw new WayleaveError('conflict', 'This change does not wait for approval.')
    return accept(step, license, change)
  })
}

export async function declinePlanChange(context: Context, changeId: string, input: unknown): Promise<PlanChangeView> {
  requireStaff(context.caller, 'admin')
  return withOpenChange(context, changeId, async (step, license, change) => {
    const { reason } = parseInput(requiredReasonInput, input ?? {})
    if (change.status !== 'requested') throw new WayleaveError('conflict', 'This change does not wait for approval.')
    await closeChange(step, change, 'declined', reason)
    await tellOfClosing(step, license, change, 'declined', `The reason given:\n${reason}`)
  })
}

/** Before it takes effect. A lab can take back its own request, but not what the publisher has scheduled. */
export function cancelPlanChange(context: Context, changeId: string): Promise<PlanChangeView> {
  const isStaff = hasStaffRole(context.caller, 'admin')
  return withOpenChange(context, changeId, async (step, license, change) => {
    if (!isStaff && !change.acceptedByEmail)
      throw new WayleaveError('forbidden', 'Only the publisher can take this change back.')
    await closeChange(step, change, 'cancelled')
    if (isStaff) await tellOfClosing(step, license, change, 'cancelled', null)
  })
}

/** Carries out the changes that waited only for the card that has just been saved. */
export async function releaseChangesAwaitingCard(step: GateChange, customerId: string): Promise<void> {
  const where = { status: 'needs_card', license: { customerId, status: 'active', cancelsAt: null } } as const
  for (const change of await step.tx.planChange.findMany({ where, include: CHANGE_PARTS })) {
    const license = await loadCurrentLicense(step, change.licenseId)
    // The license may have got a price since, and a refusal here would undo the payment that saved the card.
    const problem = await currencyProblem(step.tx, license, priceAfter(license, change.planVersion))
    if (problem) {
      await closeChange(step, change, 'cancelled', problem)
      await tellOfClosing(step, license, change, 'cancelled', problem)
    } else await carryOut(step, change)
  }
}

async function accept(step: GateChange, license: LicenseRow, change: PlanChangeRow): Promise<void> {
  const { tx, config } = step
  const { customerId } = license
  const price = priceAfter(license, change.planVersion)
  const { way, card } = await collectorOf(step, license.customer, price.currency)
  const needsCard = way === 'card' && !card && canRunUpDebt(price)
  if (!needsCard) return carryOut(step, change)

  await tx.planChange.update({ where: { id: change.id }, data: { status: 'needs_card' } })
  const summary = `The move of ${license.customer.name} to ${change.planVersion.name} was approved.`
  await auditChange(step, change, 'approved', summary)
  await notifyCustomer(step, customerId, {
    subject: `Save a card to move to ${change.planVersion.name}`,
    paragraphs: [
      `${summary} It goes ahead once you have saved a card, here:`,
      licenseLink(config.portalUrl, license.id),
    ],
  })
}

async function withOpenChange(
  context: Context,
  changeId: string,
  work: (step: GateChange, license: LicenseRow, change: PlanChangeRow) => Promise<void>,
): Promise<PlanChangeView> {
  const found = await context.db.planChange.findUnique({
    where: { id: lookupKey(changeId) },
    include: { license: true },
  })
  const access = { staffAtLeast: 'admin', noun: 'plan change' } as const
  const { id, license: owner } = ownedRecord(context.caller, found, ({ license }) => license.customerId, access)
  requireOwnerOrAdmin(context.caller, owner.customerId, "change a license's plan")

  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, owner.id)
    const change = license.planChanges.find((open) => open.id === id)
    if (!change) throw new WayleaveError('conflict', `This change is ${(await viewOf(step, id)).status} already.`)
    await work(step, license, change)
    return viewOf(step, id)
  })
}

function tellOfClosing(
  step: GateChange,
  license: LicenseRow,
  change: PlanChangeRow,
  verb: string,
  reason: string | null,
): Promise<void> {
  return notifyCustomer(step, license.customerId, {
    subject: `Your move to ${change.planVersion.name} was ${verb}`,
    paragraphs: [
      `Your ${license.planVersion.name} license stays as it is.`,
      reason,
      licenseLink(step.config.portalUrl, license.id),
    ],
  })
}

async function viewOf({ tx }: GateChange, id: string): Promise<PlanChangeView> {
  return toPlanChangeView(await tx.planChange.findUniqueOrThrow({ where: { id }, include: CHANGE_PARTS }))
}
