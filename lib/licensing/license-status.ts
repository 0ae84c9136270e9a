import { hasStaffRole, requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { parseInput } from '@/lib/platform/input'
import { requireLicenseAccess, requireOwnerOrAdmin } from './access'
import { admitLicense } from './approval'
import { refuseIfByMembership } from './by-membership/refusal'
import { endLapsed } from './by-membership/settle'
import { isLapsed } from './by-membership/standing'
import { loadCurrentLicense } from './catch-up'
import { changeGate } from './gate-change'
import { type Move, moveLicense } from './license-moves'
import { type LicenseView, optionalReasonInput, requiredReasonInput } from './license-schemas'
import { loadLicense, loadLicenseView } from './licenses'
import { notifyStaff } from './notices'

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
    await moveLicense(step, await loadCurrentLicense(step, id), move, reason)
    // One whose membership lapsed while it was suspended has waited for this to end.
    await loadCurrentLicense(step, id)
    return loadLicenseView(step.tx, id)
  })
}

/** A customer that pays by card then still has to go through checkout. Any other license starts. */
export async function approveLicense(context: Context, licenseId: string): Promise<LicenseView> {
  requireStaff(context.caller, 'admin')
  const { id } = await requireLicenseAccess(context, licenseId, 'admin')
  return changeGate(context, async (step) => {
    await admitLicense(step, await loadLicense(step.tx, id), 'staff')
    return loadLicenseView(step.tx, id)
  })
}

/** Starts a pending license without waiting for its first payment, which is then owed by invoice. */
export function startLicense(context: Context, licenseId: string): Promise<LicenseView> {
  return moveAsStaff(context, licenseId, 'started')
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
    await moveLicense(step, await loadLicense(step.tx, id), 'withdrawn')
    return loadLicenseView(step.tx, id)
  })
}

/** At once and for good, with no refund of the base fee. Admins may end any license, and a customer's owners their own. */
export async function endLicense(context: Context, licenseId: string, input?: unknown): Promise<LicenseView> {
  const { caller, config } = context
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  const isByStaff = hasStaffRole(caller, 'admin')
  requireOwnerOrAdmin(caller, customerId, 'end a license')
  const { reason } = parseInput(optionalReasonInput, input ?? {})

  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, id)
    if (!isByStaff) refuseIfByMembership(license, 'it ends when you unlink that')
    if (isLapsed(license)) await endLapsed(step, license, reason)
    else await moveLicense(step, license, 'ended', reason)
    if (!isByStaff) {
      await notifyStaff(step, {
        subject: `${license.customer.name} ended its ${license.planVersion.name} license`,
        paragraphs: [reason ? `The reason given:\n${reason}` : null, `${config.portalUrl}/admin/licenses/${id}`],
      })
    }
    return loadLicenseView(step.tx, id)
  })
}
