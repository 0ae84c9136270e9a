import { changeGate } from '@/lib/licensing/gate-change'
import { moveLicense } from '@/lib/licensing/license-moves'
import { loadLicense } from '@/lib/licensing/licenses'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { closeCheckoutsOf } from '../payments/checkouts'
import { loadPurchase } from './records'
import {
  isSettled,
  type PurchaseRow,
  type PurchaseStatus,
  type PurchaseView,
  statusOf,
  toPurchaseView,
} from './schemas'
import { notTheBuyer, requireBuyer, type Ticket } from './visit'

/** The buyer turns back. The status is `complete` if a payment got there first. */
export async function leavePurchase(visitor: Context, ticket: Ticket): Promise<PurchaseStatus> {
  const { purchase, buyer } = await requireBuyer(visitor, ticket)
  if (buyer.isGuest && purchase.licenseId && purchase.acceptedBy !== 'pass') throw notTheBuyer()
  return statusOf(await cancel(buyer.context, purchase), visitor.now())
}

export async function cancelPurchase(context: Context, id: string): Promise<PurchaseView> {
  requireStaff(context.caller, 'admin')
  const view = toPurchaseView(context, await cancel(context, await loadPurchase(context.db, id)))
  if (view.status === 'cancelled') return view
  throw new WayleaveError('conflict', `This checkout is ${view.status}, so it cannot be cancelled.`)
}

/** Withdraws the request that the checkout made. One that the customer had made before stays. */
async function cancel(context: Context, found: PurchaseRow): Promise<PurchaseRow> {
  if (isSettled(statusOf(found, context.now()))) return found
  if (found.licenseId) await closeCheckoutsOf(context, found.licenseId)

  return changeGate(context, async (step) => {
    const { tx, at } = step
    const purchase = await loadPurchase(tx, found.id)
    const { id, licenseId, customerId } = purchase
    if (isSettled(statusOf(purchase, at.getTime()))) return purchase
    if (licenseId !== found.licenseId) throw new WayleaveError('conflict', 'This checkout has just been confirmed.')
    if (licenseId && purchase.acceptedBy) await moveLicense(step, await loadLicense(tx, licenseId), 'withdrawn')
    await tx.purchase.update({ where: { id }, data: { cancelledAt: at, passHash: null } })
    const summary = `A checkout for the ${purchase.planVersion.name} plan was cancelled.`
    await step.audit({ action: 'purchase.cancelled', subjectId: id, customerId: customerId ?? undefined, summary })
    return loadPurchase(tx, id)
  })
}
