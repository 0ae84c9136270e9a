import { newId } from '@/lib/platform/ids'
import { monthAt } from '@/lib/pricing/periods'
import { priceInput } from '@/lib/pricing/price'
import type { GateChange } from '../gate-change'
import { moveLicense } from '../license-moves'
import type { LicenseRow } from '../license-schemas'
import { loadLicense } from '../licenses'
import { noticeTime } from '../notices'
import { entitlementOfVersion, type StoredOverrides } from '../offer'
import type { CurrentPlan } from '../plan-schemas'
import { applyTermsFrom, beginTimeline, touchTerms } from '../segments'

// Steps of a change that has checked its caller. None sends mail: a membership may lapse and renew every month.

/** It costs nothing here, so, as in a trial, its quota is a hard limit. */
function overridesFor({ current }: CurrentPlan): StoredOverrides {
  const { quota } = entitlementOfVersion(current)
  const price = priceInput.parse({ currency: current.currency })
  return quota ? { price, quota: { ...quota, on_exceed: 'block', roll_over: false } } : { price }
}

function note(step: GateChange, license: LicenseRow, verb: string, predicate: string): Promise<void> {
  const { id, customerId, customer, planVersion } = license
  const summary = `The ${planVersion.name} license of ${customer.name} ${predicate}.`
  return step.audit({ action: `license.${verb}`, subjectId: id, customerId, summary })
}

export async function openLicense(step: GateChange, customerId: string, plan: CurrentPlan, until: Date): Promise<void> {
  const { id } = await step.tx.license.create({
    data: {
      id: newId('lcn'),
      customerId,
      planId: plan.id,
      planVersionId: plan.current.id,
      status: 'active',
      overrides: overridesFor(plan),
      isByMembership: true,
      cancelsAt: until,
      createdAt: step.at,
    },
  })
  const license = await loadLicense(step.tx, id)
  await beginTimeline(step, license)
  await note(step, license, 'granted', `came with a membership, until ${noticeTime(until)}`)
}

/** Also brings back one that has lapsed, with its keys, its months and what it has used of its quota. */
export async function runUntil(step: GateChange, license: LicenseRow, until: Date): Promise<void> {
  const { tx, at } = step
  const { id, status, startedAt, closedMonths } = license
  // Billing closed the month in which it lapsed. It owed nothing, so there is no invoice to undo.
  const month = monthAt((startedAt ?? at).getTime(), at.getTime())
  await tx.licenseMonth.deleteMany({ where: { licenseId: id, month: { gte: month } } })
  await tx.license.update({
    where: { id },
    data: {
      cancelsAt: until,
      closedMonths: Math.min(closedMonths, month),
      ...(status === 'ended' && { status: 'active', statusReason: null, endedAt: null }),
    },
  })
  await touchTerms(step, id)
  await note(step, license, 'renewed', `runs with its membership until ${noticeTime(until)}`)
}

/** Nobody pays here for the old terms, so the new ones need no notice. */
export async function followPlan(step: GateChange, license: LicenseRow, plan: CurrentPlan): Promise<void> {
  const { tx, at } = step
  const planVersionId = plan.current.id
  await tx.planChange.create({
    data: {
      id: newId('chg'),
      licenseId: license.id,
      fromVersionId: license.planVersionId,
      planVersionId,
      kind: 'new_version',
      status: 'done',
      createdAt: at,
      effectiveAt: at,
    },
  })
  await tx.license.update({ where: { id: license.id }, data: { planVersionId, overrides: overridesFor(plan) } })
  await applyTermsFrom(step, license.id, at)
  await note(step, license, 'moved', `followed its plan to version ${plan.currentVersion}`)
}

/** A suspended one stays so: ending it would leave nothing for the publisher to lift. */
export async function lapse(step: GateChange, license: LicenseRow): Promise<void> {
  const cancelsAt = license.cancelsAt && license.cancelsAt < step.at ? license.cancelsAt : step.at
  await step.tx.license.update({ where: { id: license.id }, data: { cancelsAt } })
  if (license.status === 'active') return moveLicense(step, { ...license, cancelsAt }, 'ended')
  await touchTerms(step, license.id)
  await note(step, license, 'lapsed', 'lost its membership while suspended')
}
