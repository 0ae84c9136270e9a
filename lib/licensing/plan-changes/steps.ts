import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { describePrice, isFree, type Price, yearlyFeeMicros } from '@/lib/pricing/price'
import { periodEndAt } from '@/lib/pricing/timeline'
import { refuseIfByMembership } from '../by-membership/refusal'
import type { GateChange } from '../gate-change'
import type { LicenseRow } from '../license-schemas'
import { loadLicense, refuseSecondLicense } from '../licenses'
import { loadTimeline } from '../load-timeline'
import { licenseLink, noticeTime, notifyCustomer } from '../notices'
import { overridesOf, priceOfLicense } from '../offer'
import type { CurrentPlan } from '../plan-schemas'
import { applyTermsFrom, changesToCome, refuseOtherCurrency, rewriteFuture } from '../segments'
import { CHANGE_PARTS, type PlanChangeRow } from './schemas'

// Steps of a change that has checked its caller and has loaded the license with `loadCurrentLicense`.

/** The price that the license would have. Overrides were negotiated for its plan, and stay only with that plan. */
export function priceAfter(license: LicenseRow, planVersion: LicenseRow['planVersion']): Price {
  return priceOfLicense({ planVersion, overrides: planVersion.planId === license.planId ? license.overrides : {} })
}

/** Only a step up is immediate. Otherwise going to and fro would refill a quota. */
export function kindOfChange(license: LicenseRow, planVersion: LicenseRow['planVersion']): 'upgrade' | 'downgrade' {
  const [from, to] = [priceOfLicense(license), priceAfter(license, planVersion)]
  return yearlyFeeMicros(to) > yearlyFeeMicros(from) || (isFree(from) && !isFree(to)) ? 'upgrade' : 'downgrade'
}

export function refuseUnlessChangeable(license: LicenseRow): void {
  refuseIfByMembership(license, 'the membership decides its plan')
  if (license.status !== 'active')
    throw new WayleaveError('conflict', `This license is ${license.status}, so its plan cannot change.`)
  if (license.cancelsAt)
    throw new WayleaveError('conflict', 'This license is cancelled. Keep it first, then change its plan.')
}

export async function refuseImpossibleChange(tx: Transaction, license: LicenseRow, plan: CurrentPlan): Promise<void> {
  refuseUnlessChangeable(license)
  if (license.planVersionId === plan.current.id)
    throw fieldError('plan', 'The license is on this plan already.', 'conflict')
  await refuseSecondLicense(tx, license.customerId, plan, license.id)
  await refuseOtherCurrency(tx, license, priceAfter(license, plan.current), 'plan')
}

/** Writes the change down as requested, in place of any earlier one that has not taken effect. */
export async function openChange(
  step: GateChange,
  license: LicenseRow,
  plan: CurrentPlan,
  acceptedByEmail: string | null,
): Promise<PlanChangeRow> {
  await refuseImpossibleChange(step.tx, license, plan)
  for (const earlier of license.planChanges.filter(({ kind }) => kind !== 'new_version')) {
    await closeChange(step, earlier, 'cancelled')
  }
  return step.tx.planChange.create({
    data: {
      id: newId('chg'),
      licenseId: license.id,
      fromVersionId: license.planVersionId,
      planVersionId: plan.current.id,
      kind: kindOfChange(license, plan.current),
      status: 'requested',
      acceptedByEmail,
      createdAt: step.at,
    },
    include: CHANGE_PARTS,
  })
}

/** An upgrade takes effect now. A downgrade is scheduled for the period's end, unless `isAtOnce`. */
export async function carryOut(step: GateChange, change: PlanChangeRow, isAtOnce = false): Promise<void> {
  const { tx, at } = step
  const license = await loadLicense(tx, change.licenseId)
  refuseUnlessChangeable(license)
  // The license's price may have changed while the request waited.
  await refuseOtherCurrency(tx, license, priceAfter(license, change.planVersion), 'plan')
  const kind = kindOfChange(license, change.planVersion)
  const isNow = kind === 'upgrade' || isAtOnce
  const effectiveAt = isNow ? at : new Date(periodEndAt(await loadTimeline(tx, license.id, at.getTime()), at.getTime()))
  const scheduled = await tx.planChange.update({
    where: { id: change.id },
    data: { kind, effectiveAt, status: 'scheduled', fromVersionId: license.planVersionId },
    include: CHANGE_PARTS,
  })
  if (!isNow) return announce(step, license, scheduled, effectiveAt)

  if (license.trialEndsAt && license.trialEndsAt > at)
    await tx.license.update({ where: { id: license.id }, data: { trialEndsAt: at } })
  await finish(step, license, scheduled)
  await applyTermsFrom(step, license.id, at)
}

/** Puts a scheduled change on the license's timeline, and tells the customer. */
export async function announce(
  step: GateChange,
  license: LicenseRow,
  change: PlanChangeRow,
  effectiveAt: Date,
): Promise<void> {
  await rewriteFuture(step, license.id)
  const summary = `${describeMove(license, change, 'moves')} on ${noticeTime(effectiveAt)}.`
  const prices = describePrice(priceAfter(license, change.planVersion))
  await auditChange(step, change, 'scheduled', summary)
  await notifyCustomer(step, license.customerId, {
    subject: `Your ${license.planVersion.name} license moves to ${targetOf(license, change)} on ${noticeTime(effectiveAt)}`,
    paragraphs: [
      `${summary} From then on it ${prices.length > 0 ? `costs ${prices.join(', ')}` : 'is free'}.`,
      change.acceptedByEmail
        ? null
        : 'The new terms are on the page below. If you do not want them, cancel the license before then.',
      licenseLink(step.config.portalUrl, license.id),
    ],
  })
}

/** The segments have already begun. This brings the license's own row in line with them. */
export async function finishDueChanges(step: GateChange, license: LicenseRow): Promise<void> {
  const { id, cancelsAt } = license
  for (const change of changesToCome(license)) {
    if (change.effectiveAt > step.at || (cancelsAt && cancelsAt <= change.effectiveAt)) return
    await finish(step, await loadLicense(step.tx, id), change)
  }
}

async function finish(step: GateChange, license: LicenseRow, change: PlanChangeRow): Promise<void> {
  const { tx } = step
  const { planId } = change.planVersion
  const overrides = planId === license.planId ? overridesOf(license) : {}
  await tx.license.update({
    where: { id: license.id },
    data: { planId, planVersionId: change.planVersionId, overrides },
  })
  await tx.planChange.update({ where: { id: change.id }, data: { status: 'done' } })
  await tx.planChange.updateMany({
    where: { licenseId: license.id, kind: 'new_version', status: 'scheduled' },
    data: { status: 'cancelled' },
  })
  step.touchLicense(license.id)

  const summary = `${describeMove(license, change, 'moved')}.`
  await auditChange(step, change, 'done', summary)
  await notifyCustomer(step, license.customerId, {
    subject: `Your license is now on ${targetOf(license, change)}`,
    paragraphs: [
      `${summary} Its keys go on working, on the new terms:`,
      licenseLink(step.config.portalUrl, license.id),
    ],
  })
}

export async function closeChange(
  step: GateChange,
  change: PlanChangeRow,
  status: 'declined' | 'cancelled',
  reason = '',
): Promise<void> {
  await step.tx.planChange.update({ where: { id: change.id }, data: { status, reason: reason || null } })
  await rewriteFuture(step, change.licenseId)
  await auditChange(
    step,
    change,
    status,
    `The move of ${change.license.customer.name} to ${change.planVersion.name} was ${status}.`,
  )
}

export function auditChange(step: GateChange, change: PlanChangeRow, verb: string, summary: string): Promise<void> {
  const { planVersion, licenseId, license } = change
  return step.audit({
    action: `plan_change.${verb}`,
    subjectId: licenseId,
    customerId: license.customer.id,
    summary,
    details: { plan_change_id: change.id, plan: planVersion.plan.slug, plan_version: planVersion.version },
  })
}

function targetOf(license: LicenseRow, { planVersion }: PlanChangeRow): string {
  return planVersion.planId === license.planId
    ? `version ${planVersion.version} of ${planVersion.name}`
    : planVersion.name
}

function describeMove(license: LicenseRow, change: PlanChangeRow, verb: string): string {
  return `The ${license.planVersion.name} license of ${license.customer.name} ${verb} to ${targetOf(license, change)}`
}
