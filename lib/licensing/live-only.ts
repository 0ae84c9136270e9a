import { z } from 'zod'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { requireLicenseAccess, requireOwnerOrAdmin } from './access'
import { loadCurrentLicense } from './catch-up'
import { changeGate } from './gate-change'
import type { LicenseView } from './license-schemas'
import { loadLicenseView } from './licenses'
import { licenseLink, notifyCustomer } from './notices'

export const liveOnlyInput = z.strictObject({
  live_only: z.boolean().describe('True refuses bulk deliveries. False gives them, if the terms do.'),
})

/** The customer's own choice. It is no part of the terms, so it can never give more than they do. */
export async function putLiveOnly(context: Context, licenseId: string, input: unknown): Promise<LicenseView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  requireOwnerOrAdmin(context.caller, customerId, 'switch bulk delivery on or off')
  const { live_only: isLiveOnly } = parseInput(liveOnlyInput, input)

  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, id)
    if (license.status === 'ended') throw new WayleaveError('conflict', 'This license has ended.')
    if (license.isLiveOnly === isLiveOnly) return loadLicenseView(step.tx, id)

    await step.tx.license.update({ where: { id }, data: { isLiveOnly } })
    step.touchLicense(id)
    const switched = `Bulk delivery was switched ${isLiveOnly ? 'off' : 'on'}`
    const summary = `${switched} for the ${license.planVersion.name} license of ${license.customer.name}.`
    const details = { live_only: isLiveOnly }
    await step.audit({ action: 'license.live_only_set', subjectId: id, customerId, summary, details })
    if (hasStaffRole(context.caller, 'admin')) {
      const paragraphs = [summary, licenseLink(step.config.portalUrl, id)]
      await notifyCustomer(step, customerId, { subject: `${switched} for your license`, paragraphs })
    }
    return loadLicenseView(step.tx, id)
  })
}
