import { outcomeParams } from '@/lib/billing/purchases/return-url'
import { endRide, openRidingPurchase } from '@/lib/billing/purchases/riding'
import { purchasePath } from '@/lib/billing/purchases/schemas'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'

/** How long an authorization with a checkout may take. No longer than the browser's cookie, which lasts two days. */
export const RIDE_LIFE_MS = DAY_MS

/** An authorization request that has a `checkout` parameter. */
export interface Ride {
  /** A plan's slug, and after a colon any discount code. */
  checkout: string
  clientId: string
  /** Ends the authorization, in the browser that began it. It needs a real navigation, and works once. */
  resumePath: string
}

export interface DecidedRide extends Ride {
  /** Null if the person declined. The link may have ended since. */
  linkId: string | null
}

/** Where the browser goes once the person has decided. A checkout that cannot be opened does not spoil the link. */
export async function pathAfterDecision(context: Context, ride: DecidedRide): Promise<string> {
  const { checkout, clientId, linkId, resumePath } = ride
  const [plan, ...code] = checkout.split(':')
  try {
    const link = linkId === null ? null : await context.db.agentLink.findUnique({ where: { id: linkId } })
    const riding = { clientId, resumePath, customerId: link?.customerId }
    return purchasePath(await openRidingPurchase(context, riding, { plan, code: code.join(':') }))
  } catch (error) {
    if (!isWayleaveError(error)) context.log.error({ err: error }, 'a checkout could not be opened')
    return resumePath
  }
}

/** Added to the redirect to the client, beside the code or the error. They say nothing of the person. */
export async function outcomeParameters(context: Context, { resumePath }: Ride): Promise<Record<string, string>> {
  const ended = await endRide(context, resumePath)
  return ended ? outcomeParams(ended.id, ended.status) : { checkout_status: 'unavailable' }
}
