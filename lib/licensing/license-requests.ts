import type { z } from 'zod'
import { memberRoleOf, requireUser, type UserCaller } from '@/lib/platform/caller'
import { asSystem, type Context, type Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { admitLicense, needsNoReview } from './approval'
import { refuseOverDailyLimit } from './daily-limit'
import { countCodeGuess, redeemCode } from './discounts/redemption'
import { changeGate, type GateChange } from './gate-change'
import { LICENSE_PARTS, type LicenseView, licenseRequestInput } from './license-schemas'
import { loadLicense, loadLicenseView, refuseSecondLicense } from './licenses'
import { notifyStaff } from './notices'
import { requireAcceptedPlan } from './plans'
import { trialDaysFor } from './trials'

const MAX_REQUESTS_A_DAY = 20

/** A member asks for a license on a public plan, accepting the terms of the version that they were shown. */
export async function requestLicense(context: Context, customerId: string, input: unknown): Promise<LicenseView> {
  const user = requireUser(context.caller)
  if (!memberRoleOf(user, customerId)) throw new WayleaveError('not_found', 'There is no such customer.')
  const fields = parseInput(licenseRequestInput, input)
  if (fields.code) await countCodeGuess(context, customerId, fields.code)

  return changeGate(context, async (step) =>
    loadLicenseView(step.tx, await placeRequest(step, user, customerId, fields)),
  )
}

/** One step of a change that has checked its caller, and counted the guess at a code. Gives the license's id. */
export async function placeRequest(
  step: GateChange,
  user: UserCaller,
  customerId: string,
  fields: z.output<typeof licenseRequestInput>,
): Promise<string> {
  const { tx, at } = step
  const { portalUrl } = step.config
  const plan = await requireAcceptedPlan(tx, fields.plan, fields.plan_version)
  await refuseSecondLicense(tx, customerId, plan)
  await refuseTooManyRequests(tx, customerId, at)

  const { id } = await tx.license.create({
    data: {
      id: newId('lcn'),
      customerId,
      planId: plan.id,
      planVersionId: plan.current.id,
      status: 'pending',
      trialDays: await trialDaysFor(tx, customerId, plan.current),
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

  if (fields.code) await redeemCode(step, license, fields.code)

  if (user.isEmailVerified && (await needsNoReview(step, license))) {
    await admitLicense(step, license, 'rule')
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
  return id
}

/** Approves the requests that waited only for this user's address to be verified. It reads that fact itself. */
export async function approveVerifiedRequests(services: Services, userId: string): Promise<void> {
  const { db } = services
  const where = {
    status: 'pending',
    approvedAt: null,
    termsAcceptedById: userId,
    customer: { memberships: { some: { userId, user: { emailVerifiedAt: { not: null } } } } },
  } as const
  if ((await db.license.count({ where })) === 0) return

  await changeGate(asSystem(services), async (step) => {
    for (const license of await step.tx.license.findMany({ where, include: LICENSE_PARTS })) {
      if (await needsNoReview(step, license)) await admitLicense(step, license, 'rule')
    }
  })
}

function refuseTooManyRequests(tx: Transaction, customerId: string, at: Date): Promise<void> {
  return refuseOverDailyLimit(at, {
    perDay: MAX_REQUESTS_A_DAY,
    rule: `A customer can ask for ${MAX_REQUESTS_A_DAY} licenses a day.`,
    find: (since, place) => tx.license.findFirst({ where: { customerId, termsAcceptedAt: { gt: since } }, ...place }),
  })
}
