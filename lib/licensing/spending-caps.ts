import { z } from 'zod'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import type { License } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { MAX_LIMIT_MICROS } from '@/lib/pricing/budget'
import { amountField, formatMicros, least, readPayable, toMicros } from '@/lib/pricing/money'
import { chargesForUsage } from '@/lib/pricing/price'
import { requireLicenseAccess, requireOwnerOrAdmin } from './access'
import { loadCurrentLicense } from './catch-up'
import { changeGate } from './gate-change'
import type { LicenseView } from './license-schemas'
import { loadLicenseView } from './licenses'
import { licenseLink, notifyCustomer } from './notices'
import { priceOfLicense } from './offer'

export const spendingCapInput = z.strictObject({
  amount: amountField.nullable().describe("On a month's usage charges, after discounts and before tax. Null lifts it."),
  of: z.enum(['customer', 'publisher']).optional().describe("Whose cap. Left out, the caller's own side."),
})

/** The lower of the two counts. */
export function capOf(license: Pick<License, 'labCapMicros' | 'publisherCapMicros'>): bigint | null {
  const [first, ...others] = [license.labCapMicros, license.publisherCapMicros].filter((micros) => micros !== null)
  return first === undefined ? null : least(first, ...others)
}

/** Each side has a cap of its own, and a lab cannot lift the publisher's. It counts what the month has already cost. */
export async function putSpendingCap(context: Context, licenseId: string, input: unknown): Promise<LicenseView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  requireOwnerOrAdmin(context.caller, customerId, 'set a spending cap')
  const isStaff = hasStaffRole(context.caller, 'admin')
  const { amount, of: side = isStaff ? 'publisher' : 'customer' } = parseInput(spendingCapInput, input)
  if (side === 'publisher' && !isStaff)
    throw new WayleaveError('forbidden', "Only the publisher can change the publisher's cap.")

  return changeGate(context, async (step) => {
    const license = await loadCurrentLicense(step, id)
    const price = priceOfLicense(license)
    if (license.status === 'ended') throw new WayleaveError('conflict', 'This license has ended.')
    if (amount !== null && !chargesForUsage(price)) {
      throw fieldError('amount', 'This license has no usage charges, so there is nothing to cap.', 'conflict')
    }
    const micros = amount === null ? null : readCap(amount, price.currency)
    const column = side === 'publisher' ? 'publisherCapMicros' : 'labCapMicros'
    if (license[column] === micros) return loadLicenseView(step.tx, id)

    await step.tx.license.update({ where: { id }, data: { [column]: micros } })
    step.touchLicense(id)
    const now = micros === null ? 'was lifted' : `is now ${formatMicros(micros, price.currency)} a month`
    const summary = `The ${side}'s spending cap on the ${license.planVersion.name} license of ${license.customer.name} ${now}.`
    await step.audit({ action: 'license.capped', subjectId: id, customerId, summary, details: { of: side, amount } })
    if (isStaff) {
      const paragraphs = [summary, licenseLink(step.config.portalUrl, id)]
      await notifyCustomer(step, customerId, { subject: `A spending cap on your license ${now}`, paragraphs })
    }
    return loadLicenseView(step.tx, id)
  })
}

/** Zero is a cap too: it allows what the quota includes, and nothing that costs more. */
function readCap(amount: string, currency: string): bigint {
  const micros = toMicros(amount) === 0n ? 0n : readPayable('amount', amount, currency)
  if (micros > MAX_LIMIT_MICROS) throw fieldError('amount', `Use at most ${formatMicros(MAX_LIMIT_MICROS, currency)}.`)
  return micros
}
