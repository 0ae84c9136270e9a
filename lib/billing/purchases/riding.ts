import { memberRoleOf, requireSignedIn } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { chooseCustomer } from './choosing'
import { openPurchase } from './opening'
import { loadPurchase } from './records'
import { PURCHASE_PARTS, type PurchaseStatus, statusOf, wishInput } from './schemas'

// A checkout that rides on a request to link. It is opened once the person has answered that, either way.

interface Riding {
  clientId: string
  /** Where the browser ends the authorization. It also names the ride. */
  resumePath: string
  /** Of the link, if the person allowed one. */
  customerId: string | undefined
}

/** Gives the checkout's id, the same each time for one ride. */
export async function openRidingPurchase(context: Context, riding: Riding, input: unknown): Promise<string> {
  const { clientId, resumePath } = riding
  const findKnown = async (): Promise<string | undefined> =>
    (await context.db.purchase.findUnique({ where: { rideId: resumePath } }))?.id
  const opener = { clientId, customerId: customerOf(context, riding), rideId: resumePath, returnUrl: resumePath }
  try {
    return (await findKnown()) ?? (await openPurchase(context, opener, parseInput(wishInput, input))).id
  } catch (error) {
    // A second press of the button may have got there first.
    const known = await findKnown()
    if (!known) throw error
    return known
  }
}

/** Null while it is not clear who buys: the checkout's page then asks. */
function customerOf({ caller }: Context, { customerId }: Riding): string | null {
  if (customerId && memberRoleOf(caller, customerId)) return customerId
  const [only, second] = caller.kind === 'user' ? caller.memberships : []
  return only && !second ? only.customerId : null
}

/** Says whom a checkout without a customer is for. */
export async function claimPurchase(context: Context, id: string, chosenId: string | undefined): Promise<void> {
  const user = requireSignedIn(context.caller)
  const purchase = await loadPurchase(context.db, id)
  const taken = new WayleaveError('conflict', 'This checkout is no longer open to you.')
  if (purchase.customerId || statusOf(purchase, context.now()) !== 'open') throw taken
  const { customerId } = await chooseCustomer(context, chosenId)
  await change(context, async ({ tx, audit }) => {
    const { count } = await tx.purchase.updateMany({
      where: { id: purchase.id, customerId: null },
      data: { customerId, userId: user.id },
    })
    if (count === 0) throw taken
    const summary = `Took up a checkout for the ${purchase.planVersion.name} plan.`
    await audit({ action: 'purchase.claimed', subjectId: purchase.id, customerId, summary })
  })
}

/** The browser is on its way back to the client. To leave a checkout unconfirmed is to turn it down. */
export async function endRide(
  context: Context,
  resumePath: string,
): Promise<{ id: string; status: PurchaseStatus } | null> {
  const where = { rideId: resumePath }
  return change(context, async ({ tx, at, audit }) => {
    const [left] = await tx.purchase.updateManyAndReturn({
      where: { ...where, licenseId: null, cancelledAt: null, expiresAt: { gt: at } },
      data: { cancelledAt: at },
    })
    if (left) {
      const summary = 'A checkout was left unconfirmed, and so cancelled.'
      await audit({
        action: 'purchase.cancelled',
        subjectId: left.id,
        customerId: left.customerId ?? undefined,
        summary,
      })
    }
    // That way back works once.
    await tx.purchase.updateMany({ where, data: { returnUrl: null } })
    const purchase = await tx.purchase.findUnique({ where, include: PURCHASE_PARTS })
    return purchase && { id: purchase.id, status: statusOf(purchase, at.getTime()) }
  })
}
