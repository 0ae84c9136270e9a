import type { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { requireLicenseAccess } from './access'
import { refuseIfByMembership } from './by-membership/refusal'
import { loadCurrentLicense } from './catch-up'
import { changeGate } from './gate-change'
import { grantInput, type LicenseView, overridesInput } from './license-schemas'
import { loadLicense, loadLicenseView, refuseSecondLicense } from './licenses'
import { licenseLink, notifyCustomer } from './notices'
import type { StoredOverrides } from './offer'
import { requireGrantablePlan } from './plans'
import { beginTimeline, overrideFromNow } from './segments'
import { loadSiteDirectory } from './site-directory'
import { hasHadTrial } from './trials'

async function toStored(
  tx: Transaction,
  { sites, ...rest }: z.output<typeof overridesInput>,
  sitesField: string,
): Promise<StoredOverrides> {
  return sites ? { site_ids: (await loadSiteDirectory(tx)).idsOf(sites, sitesField), ...rest } : rest
}

/** An admin's license is active at once, on the plan's current version. The plan may be private. */
export async function grantLicense(context: Context, input: unknown): Promise<LicenseView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(grantInput, input)

  return changeGate(context, async (step) => {
    const { tx, at } = step
    const customer = await tx.customer.findUnique({ where: { id: fields.customer_id } })
    if (!customer) throw fieldError('customer_id', 'There is no such customer.')
    const plan = await requireGrantablePlan(tx, fields.plan)
    await refuseSecondLicense(tx, customer.id, plan)
    if (fields.trial_days > 0 && (await hasHadTrial(tx, customer.id))) {
      throw fieldError('trial_days', 'This customer has had its trial.', 'conflict')
    }

    const { id } = await tx.license.create({
      data: {
        id: newId('lcn'),
        customerId: customer.id,
        planId: plan.id,
        planVersionId: plan.current.id,
        status: 'active',
        overrides: await toStored(tx, fields.overrides, 'overrides.sites'),
        trialDays: fields.trial_days,
        createdAt: at,
      },
    })
    await beginTimeline(step, await loadLicense(tx, id))
    await step.audit({
      action: 'license.granted',
      subjectId: id,
      customerId: customer.id,
      summary: `Granted ${customer.name} a ${plan.current.name} license.`,
      details: { plan: plan.slug, plan_version: plan.currentVersion, overrides: fields.overrides },
    })
    await notifyCustomer(step, customer.id, {
      subject: `Your ${plan.current.name} license is active`,
      paragraphs: [
        `${customer.name} has been granted a ${plan.current.name} license. Its terms and keys are here:`,
        licenseLink(context.config.portalUrl, id),
      ],
    })
    return loadLicenseView(tx, id)
  })
}

/** Replaces all of a license's overrides; `{}` returns it to its plan version. */
export async function putOverrides(context: Context, licenseId: string, input: unknown): Promise<LicenseView> {
  requireStaff(context.caller, 'admin')
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  const fields = parseInput(overridesInput, input)

  return changeGate(context, async (step) => {
    const { tx } = step
    const old = await loadCurrentLicense(step, id)
    refuseIfByMembership(old, 'its terms are those of its plan')
    if (old.status === 'ended')
      throw new WayleaveError('conflict', 'This license has ended, so its terms cannot change.')
    const overrides = await toStored(tx, fields, 'sites')
    const { count } = await tx.license.updateMany({ where: { id, overrides: { not: overrides } }, data: { overrides } })
    if (count === 0) return loadLicenseView(tx, id)

    await overrideFromNow(step, old, await loadLicense(tx, id))
    await step.audit({
      action: 'license.overridden',
      subjectId: id,
      customerId,
      summary: `Changed the terms of the ${old.planVersion.name} license of ${old.customer.name}.`,
      details: { from: old.overrides, to: overrides },
    })
    await notifyCustomer(step, customerId, {
      subject: `The terms of your ${old.planVersion.name} license have changed`,
      paragraphs: ['What it now covers and costs is here:', licenseLink(context.config.portalUrl, id)],
    })
    return loadLicenseView(tx, id)
  })
}
