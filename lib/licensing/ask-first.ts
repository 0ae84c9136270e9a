import { z } from 'zod'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { isAllByRequest } from '@/lib/pricing/price'
import { requireLicenseAccess, requireOwnerOrAdmin } from './access'
import { loadCurrentLicense } from './catch-up'
import { NOT_ALL_BY_REQUEST } from './delivery-terms'
import { changeGate } from './gate-change'
import type { LicenseView } from './license-schemas'
import { loadLicenseView } from './licenses'
import { licenseLink, notifyCustomer } from './notices'
import { entitlementOfLicense, priceOfLicense } from './offer'

export const askFirstInput = z.strictObject({
  ask_first: z.boolean().describe('A request that costs something gets a 402 unless a header accepts its price.'),
})

/** The customer's own choice. Terms that demand it hold whatever this says. */
export async function putAskFirst(context: Context, licenseId: string, input: unknown): Promise<LicenseView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  requireOwnerOrAdmin(context.caller, customerId, 'choose whether to be asked first')
  const { ask_first: asksFirst } = parseInput(askFirstInput, input)

  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, id)
    if (license.status === 'ended') throw new WayleaveError('conflict', 'This license has ended.')
    if (asksFirst && !isAllByRequest(priceOfLicense(license), entitlementOfLicense(license).quota))
      throw fieldError('ask_first', NOT_ALL_BY_REQUEST, 'conflict')
    if (license.asksFirst === asksFirst) return loadLicenseView(step.tx, id)

    await step.tx.license.update({ where: { id }, data: { asksFirst } })
    step.touchLicense(id)
    const now = asksFirst ? 'must now accept their price' : 'need no longer accept their price'
    const summary = `Requests on the ${license.planVersion.name} license of ${license.customer.name} ${now}.`
    const details = { ask_first: asksFirst }
    await step.audit({ action: 'license.ask_first_set', subjectId: id, customerId, summary, details })
    if (hasStaffRole(context.caller, 'admin')) {
      const paragraphs = [summary, licenseLink(step.config.portalUrl, id)]
      await notifyCustomer(step, customerId, { subject: `Requests on your license ${now}`, paragraphs })
    }
    return loadLicenseView(step.tx, id)
  })
}
