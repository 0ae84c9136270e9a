import type { Change } from '@/lib/platform/change'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { Plan } from '@/lib/platform/generated/client'
import { roundToMinorUnit, toMicros } from '@/lib/pricing/money'
import { isFree, type Price } from '@/lib/pricing/price'
import { collectorOf, type WayToPay } from './collectors'
import type { GateChange } from './gate-change'
import { moveLicense, refuseImpossibleMove } from './license-moves'
import type { LicenseRow } from './license-schemas'
import { licenseLink, notifyCustomer } from './notices'
import { priceOfLicense } from './offer'
import { isOnSale } from './plans'

/**
 * What stands between a license's approval and its start. At `checkout` the first period is paid and a card saved; at
 * `page` it is paid and nothing is saved. `covered` is a `page` with nothing left to pay, which only billing can tell.
 */
export type Start = 'nothing' | 'checkout' | 'card' | 'page' | 'covered' | 'invoice_first' | 'invoice_after'

function hasFee({ base, currency }: Price): boolean {
  return roundToMinorUnit(toMicros(base), currency) > 0n
}

/** Whether a license at this price can come to owe anything. */
export function canRunUpDebt(price: Price): boolean {
  return toMicros(price.base) > 0n || !(isFree(price) || price.prepaid)
}

/** With no card to save and no fee, nothing would show that the usage will be paid for. */
export function isOnTrust(price: Price, way: WayToPay): boolean {
  return canRunUpDebt(price) && !hasFee(price) && way !== 'card'
}

export function startOf(price: Price, trialDays: number, way: WayToPay, isApprovedByStaff: boolean): Start {
  const hasFeeFirst = hasFee(price) && trialDays === 0
  if (way === 'card') return hasFeeFirst ? 'checkout' : canRunUpDebt(price) ? 'card' : 'nothing'
  if (!hasFeeFirst) return 'nothing'
  if (way === 'page') return 'page'
  return isApprovedByStaff ? 'invoice_after' : 'invoice_first'
}

export async function needsNoReview(step: Change, license: LicenseRow): Promise<boolean> {
  const price = priceOfLicense(license)
  const { way } = await collectorOf(step, license.customer, price.currency)
  return !isOnTrust(price, way) && (await isOpenTo(step.tx, step.at, license.plan, license.customerId))
}

/** Whether the customer may have this plan without the publisher's word. */
export async function isOpenTo(tx: Transaction, at: Date, plan: Plan, customerId: string): Promise<boolean> {
  if (plan.approval !== 'auto' || !isOnSale(plan)) return false
  // Otherwise ending a license and asking again would refill its quota, or undo the publisher's refusal.
  // One that was cancelled ran to the end of its period, so there is nothing to gain.
  const history = await tx.license.count({
    where: {
      customerId,
      planId: plan.id,
      status: 'ended',
      cancelsAt: null,
      OR: [{ startedAt: { not: null } }, { statusReason: { not: null } }],
    },
  })
  const declined = await tx.planChange.count({
    where: { license: { customerId }, planVersion: { planId: plan.id }, status: 'declined' },
  })
  const overdue = await tx.invoice.count({ where: { customerId, status: 'open', blocksAt: { lte: at } } })
  return history + declined + overdue === 0 && !(await hasUnliftedSuspension(tx, customerId))
}

/** Read from the audit log, because a lab can end its suspended license, whose row then shows no trace of it. */
async function hasUnliftedSuspension(tx: Transaction, customerId: string): Promise<boolean> {
  const timesOf = (action: string): Promise<number> => tx.auditEntry.count({ where: { customerId, action } })
  return (await timesOf('license.suspended')) > (await timesOf('license.resumed'))
}

/** Approves a request. It starts now, or waits for its first payment. */
export async function admitLicense(step: GateChange, license: LicenseRow, by: 'staff' | 'rule'): Promise<void> {
  refuseImpossibleMove(license, 'approved')
  if (license.approvedAt)
    throw new WayleaveError('conflict', 'This license is approved, and waits for its first payment.')
  await step.tx.license.update({ where: { id: license.id }, data: { approvedAt: step.at } })

  const price = priceOfLicense(license)
  const { way } = await collectorOf(step, license.customer, price.currency)
  const start = startOf(price, license.trialDays, way, by === 'staff')
  if (start === 'nothing' || start === 'invoice_after') return moveLicense(step, license, 'approved')

  const what = `${license.planVersion.name} license request`
  const summary = `The ${what} of ${license.customer.name} was approved.`
  await step.audit({ action: 'license.approved', subjectId: license.id, customerId: license.customerId, summary })
  await notifyCustomer(step, license.customerId, {
    subject: `Your ${what} was approved`,
    paragraphs: [
      `${summary} It starts once you have ${start === 'card' ? 'saved a card' : 'paid for its first period'}, here:`,
      licenseLink(step.config.portalUrl, license.id),
    ],
  })
}
