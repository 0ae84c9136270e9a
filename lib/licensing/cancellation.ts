import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { periodEndAt } from '@/lib/pricing/timeline'
import { requireLicenseAccess, requireOwnerOrAdmin } from './access'
import { refuseIfByMembership } from './by-membership/refusal'
import { loadCurrentLicense } from './catch-up'
import { changeGate, type GateChange } from './gate-change'
import type { LicenseRow, LicenseView } from './license-schemas'
import { loadLicenseView } from './licenses'
import { loadTimeline } from './load-timeline'
import { licenseLink, noticeTime, notifyCustomer, notifyStaff } from './notices'
import { touchTerms } from './segments'

/** The license runs to the end of what has been paid for, or of its trial, and then ends. */
export function cancelLicense(context: Context, licenseId: string): Promise<LicenseView> {
  return changeCancellation(context, licenseId, async (step, license) => {
    if (license.cancelsAt) return
    const nowMs = step.at.getTime()
    const cancelsAt = new Date(periodEndAt(await loadTimeline(step.tx, license.id, nowMs), nowMs))
    await record(step, license, cancelsAt, 'cancelled', `It ends on ${noticeTime(cancelsAt)}, and works until then.`)
  })
}

/** Takes back a cancellation that has not yet taken effect. */
export function keepLicense(context: Context, licenseId: string): Promise<LicenseView> {
  return changeCancellation(context, licenseId, async (step, license) => {
    if (license.cancelsAt) await record(step, license, null, 'kept', 'Its cancellation was taken back, and it renews.')
  })
}

async function changeCancellation(
  context: Context,
  licenseId: string,
  work: (step: GateChange, license: LicenseRow) => Promise<void>,
): Promise<LicenseView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  requireOwnerOrAdmin(context.caller, customerId, 'cancel or keep a license')
  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, id)
    refuseIfByMembership(license, 'it lasts as long as that does')
    if (license.status === 'pending' || license.status === 'ended') {
      throw new WayleaveError('conflict', `This license is ${license.status}, so it has no period to run to.`)
    }
    await work(step, license)
    return loadLicenseView(step.tx, id)
  })
}

async function record(
  step: GateChange,
  license: LicenseRow,
  cancelsAt: Date | null,
  verb: string,
  effect: string,
): Promise<void> {
  const { id, customerId, customer, planVersion } = license
  const { portalUrl } = step.config
  await step.tx.license.update({ where: { id }, data: { cancelsAt } })
  await touchTerms(step, id)
  const summary = `The ${planVersion.name} license of ${customer.name} was ${verb}.`
  await step.audit({ action: `license.${verb}`, subjectId: id, customerId, summary: `${summary} ${effect}` })
  await notifyCustomer(step, customerId, {
    subject: `Your ${planVersion.name} license was ${verb}`,
    paragraphs: [`${summary} ${effect}`, licenseLink(portalUrl, id)],
  })
  await notifyStaff(step, { subject: summary.slice(0, -1), paragraphs: [effect, `${portalUrl}/admin/licenses/${id}`] })
}
