import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { fieldError, isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { idField, wholeNumber } from '@/lib/platform/fields'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { toMicros } from '@/lib/pricing/money'
import { feePeriodAt } from '@/lib/pricing/periods'
import { loadCurrentLicense } from '../catch-up'
import { changeGate, type GateChange } from '../gate-change'
import { priceOfLicense } from '../offer'
import type { CurrentPlan } from '../plan-schemas'
import { requirePlan } from '../plans'
import { refuseOtherCurrency } from '../segments'
import { CHANGE_PARTS, type PlanChangeView, planChangeView, toPlanChangeView } from './schemas'
import { announce, closeChange, priceAfter } from './steps'

export const versionMoveInput = z.strictObject({
  notice_days: wholeNumber(1, 366)
    .default(30)
    .describe('Each license moves at its first renewal after this many days.'),
  license_ids: z.array(idField).min(1).max(1000).optional().describe('Left out, every license on an older version.'),
})

export const versionMoveView = z.object({
  scheduled: z.array(planChangeView),
  skipped: z.array(z.object({ license_id: z.string(), customer_name: z.string(), reason: z.string() })),
})
export type VersionMoveView = z.output<typeof versionMoveView>

/** Gives licenses on older versions of a plan notice of its current one. They keep their overrides. */
export async function moveToCurrentVersion(context: Context, slug: string, input?: unknown): Promise<VersionMoveView> {
  requireStaff(context.caller, 'admin')
  const { notice_days, license_ids } = parseInput(versionMoveInput, input ?? {})
  const plan = await requirePlan(context.db, slug)
  const licenses = await context.db.license.findMany({
    where: {
      id: license_ids && { in: license_ids },
      planId: plan.id,
      planVersionId: { not: plan.current.id },
      status: { in: ['active', 'suspended'] },
      // Those follow their plan by themselves.
      isByMembership: false,
    },
    select: { id: true, customer: { select: { name: true } } },
    orderBy: { id: 'asc' },
  })
  const stray = license_ids?.find((id) => !licenses.some((license) => license.id === id))
  if (stray) throw fieldError('license_ids', `${stray} is not a running license on an older version of this plan.`)

  const result: VersionMoveView = { scheduled: [], skipped: [] }
  // One change each, so that a thousand of them do not hold up a revocation.
  for (const { id, customer } of licenses) {
    try {
      result.scheduled.push(await changeGate(context, (step) => scheduleMove(step, id, plan, notice_days)))
    } catch (error) {
      if (!isWayleaveError(error)) throw error
      result.skipped.push({ license_id: id, customer_name: customer.name, reason: error.fields?.plan ?? error.message })
    }
  }
  return result
}

async function scheduleMove(
  step: GateChange,
  licenseId: string,
  plan: CurrentPlan,
  noticeDays: number,
): Promise<PlanChangeView> {
  const { tx, at } = step
  const license = await loadCurrentLicense(step, licenseId)
  if (
    !license.startedAt ||
    license.status === 'ended' ||
    license.planId !== plan.id ||
    license.planVersionId === plan.current.id
  ) {
    throw new WayleaveError('conflict', 'It has just ended, or left the older version.')
  }
  const earlier = license.planChanges.find(({ kind }) => kind === 'new_version')
  if (earlier?.planVersionId === plan.current.id)
    throw new WayleaveError('conflict', 'It has been given notice already.')
  await refuseOtherCurrency(tx, license, priceAfter(license, plan.current), 'plan')
  if (earlier) await closeChange(step, earlier, 'cancelled')

  const price = priceOfLicense(license)
  const interval = toMicros(price.base) > 0n ? price.interval : 'month'
  const renewsMs = feePeriodAt(license.startedAt.getTime(), interval, at.getTime() + noticeDays * DAY_MS - 1).endMs
  const effectiveAt = new Date(Math.max(renewsMs, license.trialEndsAt?.getTime() ?? 0))
  const change = await tx.planChange.create({
    data: {
      id: newId('chg'),
      licenseId,
      fromVersionId: license.planVersionId,
      planVersionId: plan.current.id,
      kind: 'new_version',
      status: 'scheduled',
      createdAt: at,
      effectiveAt,
    },
    include: CHANGE_PARTS,
  })
  await announce(step, license, change, effectiveAt)
  return toPlanChangeView(change)
}
