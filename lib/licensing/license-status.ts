import { hasStaffRole, memberRoleOf, requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { requireLicenseAccess } from './access'
import { changeGate, type GateChange } from './gate-change'
import {
  type LicenseRow,
  type LicenseStatus,
  type LicenseView,
  optionalReasonInput,
  requiredReasonInput,
} from './license-schemas'
import { loadLicense, loadLicenseView } from './licenses'
import { licenseLink, notifyCustomer, notifyStaff } from './notices'

/** Every way in which a license's status can change, and what the customer is told follows from it. */
const MOVES = {
  approved: { from: ['pending'], to: 'active', effect: 'Its keys work from now on.' },
  declined: { from: ['pending'], to: 'ended', effect: 'You may ask again.' },
  withdrawn: { from: ['pending'], to: 'ended', effect: 'You may ask again.' },
  suspended: { from: ['active'], to: 'suspended', effect: 'Its keys are refused until it is resumed.' },
  resumed: { from: ['suspended'], to: 'active', effect: 'Its keys work again.' },
  ended: { from: ['active', 'suspended'], to: 'ended', effect: 'Its keys no longer work.' },
} satisfies Record<string, { from: LicenseStatus[]; to: LicenseStatus; effect: string }>
type Move = keyof typeof MOVES

/** One step of a change that has checked its caller. */
export async function moveLicense(
  step: GateChange,
  license: LicenseRow,
  { move, reason, portalUrl }: { move: Move; reason?: string; portalUrl: string },
): Promise<void> {
  const { from, to, effect } = MOVES[move]
  if (!from.some((status) => status === license.status)) {
    throw new WayleaveError('conflict', `This license is ${license.status}, so it cannot be ${move}.`)
  }
  await step.tx.license.update({
    where: { id: license.id },
    data: {
      status: to,
      statusReason: reason || null,
      startedAt: license.startedAt ?? (to === 'active' ? step.at : null),
      endedAt: to === 'ended' ? step.at : null,
    },
  })
  step.touchLicense(license.id)

  const what = `${license.planVersion.name} license${license.status === 'pending' ? ' request' : ''}`
  const summary = `The ${what} of ${license.customer.name} was ${move}.`
  const details = reason ? { reason } : {}
  await step.audit({
    action: `license.${move}`,
    subjectId: license.id,
    customerId: license.customerId,
    summary,
    details,
  })
  await notifyCustomer(step, license.customerId, {
    subject: `Your ${what} was ${move}`,
    paragraphs: [
      `${summary} ${effect}`,
      reason ? `The reason given:\n${reason}` : null,
      licenseLink(portalUrl, license.id),
    ],
  })
}

async function moveAsStaff(
  context: Context,
  licenseId: string,
  move: Move,
  readReason = () => '',
): Promise<LicenseView> {
  requireStaff(context.caller, 'admin')
  const { id } = await requireLicenseAccess(context, licenseId, 'admin')
  const reason = readReason()
  return changeGate(context, async (step) => {
    await moveLicense(step, await loadLicense(step.tx, id), { move, reason, portalUrl: context.config.portalUrl })
    return loadLicenseView(step.tx, id)
  })
}

export function approveLicense(context: Context, licenseId: string): Promise<LicenseView> {
  return moveAsStaff(context, licenseId, 'approved')
}

export function declineLicense(context: Context, licenseId: string, input: unknown): Promise<LicenseView> {
  return moveAsStaff(context, licenseId, 'declined', () => parseInput(requiredReasonInput, input ?? {}).reason)
}

export function suspendLicense(context: Context, licenseId: string, input?: unknown): Promise<LicenseView> {
  return moveAsStaff(context, licenseId, 'suspended', () => parseInput(optionalReasonInput, input ?? {}).reason)
}

export function resumeLicense(context: Context, licenseId: string): Promise<LicenseView> {
  return moveAsStaff(context, licenseId, 'resumed')
}

/** Takes back a request that is still pending. Any member of the customer may. */
export async function withdrawLicense(context: Context, licenseId: string): Promise<LicenseView> {
  const { id } = await requireLicenseAccess(context, licenseId, 'admin')
  return changeGate(context, async (step) => {
    await moveLicense(step, await loadLicense(step.tx, id), { move: 'withdrawn', portalUrl: context.config.portalUrl })
    return loadLicenseView(step.tx, id)
  })
}

/** For good. Admins may end any license, and a customer's owners their own. */
export async function endLicense(context: Context, licenseId: string, input?: unknown): Promise<LicenseView> {
  const { caller, config } = context
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  const isByStaff = hasStaffRole(caller, 'admin')
  if (!isByStaff && memberRoleOf(caller, customerId) !== 'owner') {
    throw new WayleaveError('forbidden', 'Only an owner of your team can end a license.')
  }
  const { reason } = parseInput(optionalReasonInput, input ?? {})

  return changeGate(context, async (step) => {
    const license = await loadLicense(step.tx, id)
    await moveLicense(step, license, { move: 'ended', reason, portalUrl: config.portalUrl })
    if (!isByStaff) {
      await notifyStaff(step, {
        subject: `${license.customer.name} ended its ${license.planVersion.name} license`,
        paragraphs: [reason ? `The reason given:\n${reason}` : null, `${config.portalUrl}/admin/licenses/${id}`],
      })
    }
    return loadLicenseView(step.tx, id)
  })
}
