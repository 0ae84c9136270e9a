import { isFree } from '@/lib/billing/price'
import { memberRoleOf, requireUser } from '@/lib/platform/caller'
import { asSystem, type Context, type Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { refuseOverDailyLimit } from './daily-limit'
import { changeGate } from './gate-change'
import { LICENSE_PARTS, type LicenseRow, type LicenseView, licenseRequestInput } from './license-schemas'
import { moveLicense } from './license-status'
import { loadLicense, loadLicenseView, refuseSecondLicense } from './licenses'
import { notifyStaff } from './notices'
import { priceOfLicense } from './offer'
import { findPlan, isOnSale } from './plans'

const MAX_REQUESTS_A_DAY = 20

/** A member asks for a license on a public plan, accepting the terms of the version that they were shown. */
export async function requestLicense(context: Context, customerId: string, input: unknown): Promise<LicenseView> {
  const user = requireUser(context.caller)
  if (!memberRoleOf(user, customerId)) throw new WayleaveError('not_found', 'There is no such customer.')
  const fields = parseInput(licenseRequestInput, input)
  const { portalUrl } = context.config

  return changeGate(context, async (step) => {
    const { tx, at } = step
    const plan = await findPlan(tx, fields.plan)
    if (!plan || !isOnSale(plan)) throw fieldError('plan', 'This plan is not on offer.')
    if (plan.currentVersion !== fields.plan_version) {
      throw fieldError(
        'plan_version',
        'The plan has changed since you opened it. Read it again, then accept.',
        'conflict',
      )
    }
    await refuseSecondLicense(tx, customerId, plan)
    await refuseTooManyRequests(tx, customerId, at)

    const { id } = await tx.license.create({
      data: {
        id: newId('lcn'),
        customerId,
        planId: plan.id,
        planVersionId: plan.current.id,
        status: 'pending',
        intendedUse: fields.intended_use,
        termsAcceptedAt: at,
        termsAcceptedById: user.id,
        termsAcceptedByEmail: user.email,
        createdAt: at,
      },
    })
    const license = await loadLicense(tx, id)
    const asking = `${license.customer.name} asked for a ${plan.current.name} license`
    step.touchLicense(id)
    await step.audit({
      action: 'license.requested',
      subjectId: id,
      customerId,
      summary: `${asking}, accepting the terms of version ${plan.currentVersion}.`,
      details: { plan: plan.slug, plan_version: plan.currentVersion },
    })

    if (user.isEmailVerified && (await needsNoReview(tx, license))) {
      await moveLicense(step, license, { move: 'approved', portalUrl })
    } else {
      await notifyStaff(step, {
        subject: asking,
        paragraphs: [
          `${asking}. Approve or decline it here:\n${portalUrl}/admin/requests`,
          `From: ${user.email} (${user.isEmailVerified ? 'verified' : 'not verified'})`,
          `Intended use, in their words:\n${fields.intended_use.replace(/^/gm, '> ')}`,
        ],
      })
    }
    return loadLicenseView(tx, id)
  })
}

/** Starts the licenses that waited only for this user's address to be verified. It reads that fact itself. */
export async function approveVerifiedRequests(services: Services, userId: string): Promise<void> {
  const { db, config } = services
  const where = {
    status: 'pending',
    termsAcceptedById: userId,
    customer: { memberships: { some: { userId, user: { emailVerifiedAt: { not: null } } } } },
  } as const
  if ((await db.license.count({ where })) === 0) return

  await changeGate(asSystem(services), async (step) => {
    for (const license of await step.tx.license.findMany({ where, include: LICENSE_PARTS })) {
      if (!(await needsNoReview(step.tx, license))) continue
      await moveLicense(step, license, { move: 'approved', portalUrl: config.portalUrl })
    }
  })
}

async function needsNoReview(tx: Transaction, license: LicenseRow): Promise<boolean> {
  if (license.plan.approval !== 'auto' || !isOnSale(license.plan) || !isFree(priceOfLicense(license))) return false
  // Otherwise ending a license and asking again would refill its quota, or undo the publisher's refusal.
  const history = await tx.license.count({
    where: {
      customerId: license.customerId,
      planId: license.planId,
      OR: [{ startedAt: { not: null } }, { statusReason: { not: null } }],
    },
  })
  return history === 0 && !(await hasUnliftedSuspension(tx, license.customerId))
}

/** Read from the audit log, because a lab can end its suspended license, whose row then shows no trace of it. */
async function hasUnliftedSuspension(tx: Transaction, customerId: string): Promise<boolean> {
  const timesOf = (action: string): Promise<number> => tx.auditEntry.count({ where: { customerId, action } })
  return (await timesOf('license.suspended')) > (await timesOf('license.resumed'))
}

function refuseTooManyRequests(tx: Transaction, customerId: string, at: Date): Promise<void> {
  return refuseOverDailyLimit(at, {
    perDay: MAX_REQUESTS_A_DAY,
    rule: `A customer can ask for ${MAX_REQUESTS_A_DAY} licenses a day.`,
    find: (since, place) => tx.license.findFirst({ where: { customerId, termsAcceptedAt: { gt: since } }, ...place }),
  })
}
