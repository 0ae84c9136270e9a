import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'

/** How long an authorization with a checkout may take. No longer than the browser's cookie, which lasts two days. */
export const RIDE_LIFE_MS = DAY_MS

/** An authorization request that has a `checkout` parameter. */
export interface Ride {
  checkout: string
  clientId: string
}

export interface DecidedRide extends Ride {
  /** Null if the person declined. The link may have ended since. */
  linkId: string | null
  /** Ends the authorization, in the browser that began it. It needs a real navigation, and works once. */
  resumePath: string
}

/** Before anything is shown. A WayleaveError goes to the client as `invalid_request`. */
export async function checkRide(_context: Context, _ride: Ride): Promise<void> {
  throw new WayleaveError('not_found', 'There is no such checkout.')
}

/** Where the browser goes once the person has decided. They may have declined without signing in. */
export async function pathAfterDecision(_context: Context, ride: DecidedRide): Promise<string> {
  return ride.resumePath
}

/** Added to the redirect to the client, beside the code or the error. The caller is anonymous. */
export async function outcomeParameters(_context: Context, _ride: Ride): Promise<Record<string, string>> {
  return {}
}
