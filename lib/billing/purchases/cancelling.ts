import { changeGate } from '@/lib/licensing/gate-change'
import { moveLicense } from '@/lib/licensing/license-moves'
import { loadLicense } from '@/lib/licensing/licenses'
import { requireStaff } from '@/lib/platform/caller'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { closeCheckoutsOf } from '../payments/checkouts'
import { loadPurchase, lockPurchase } from './records'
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
  return statusOf(await withdrawPurchase(buyer.context, purchase), visitor.now())
}

export async function cancelPurchase(context: Context, id: string): Promise<PurchaseView> {
  requireStaff(context.caller, 'admin')
  const view = toPurchaseView(context, await withdrawPurchase(context, await loadPurchase(context.db, id)))
  if (view.status === 'cancelled') return view
  throw new WayleaveError('conflict', `This checkout is ${view.status}, so it cannot be cancelled.`)
}

/** Checks nobody. Withdraws the request that the checkout made. One that the customer had made before stays. */
export async function withdrawPurchase(context: Context, found: PurchaseRow): Promise<PurchaseRow> {
  const { id, licenseId } = found
  if (isSettled(statusOf(found, context.now()))) return found
  // Anyone can open a checkout and cancel it, so that must not take the gate's lock.
  if (!licenseId) {
    return change(
      context,
      (step) => cancel(context, step, found),
      (tx) => lockPurchase(tx, id),
    )
  }
  await closeCheckoutsOf(context, licenseId)
  return changeGate(context, (step) =>
    cancel(context, step, found, async () => moveLicense(step, await loadLicense(step.tx, licenseId), 'withdrawn')),
  )
}

async function cancel(
  { caller }: Context,
  { tx, at, audit }: Change,
  found: PurchaseRow,
  withdraw?: () => Promise<void>,
): Promise<PurchaseRow> {
  const purchase = await loadPurchase(tx, found.id)
  const { id, licenseId, customerId } = purchase
  if (isSettled(statusOf(purchase, at.getTime()))) return purchase
  if (licenseId !== found.licenseId) throw new WayleaveError('conflict', 'This checkout has just been confirmed.')
  if (purchase.acceptedBy) await withdraw?.()
  await tx.purchase.update({ where: { id }, data: { cancelledAt: at, passHash: null } })
  const summary = `A checkout for the ${purchase.planVersion.name} plan was cancelled.`
  // A guest's checkout that nobody took up is not in the audit log.
  const isOnRecord = customerId !== null || caller.kind !== 'anonymous'
  if (isOnRecord)
    await audit({ action: 'purchase.cancelled', subjectId: id, customerId: customerId ?? undefined, summary })
  return loadPurchase(tx, id)
}
