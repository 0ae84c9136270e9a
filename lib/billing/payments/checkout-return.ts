import { ownedRecord } from '@/lib/licensing/access'
import { connectedCollectors } from '@/lib/licensing/collectors'
import type { Config } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import { lookupKey } from '@/lib/platform/fields'
import type { CheckoutStatus } from '@/lib/platform/generated/client'

export interface CheckoutReturn {
  status: CheckoutStatus
  /** The provider sends a payer who turns back to the same address as one who has paid. */
  mayHaveTurnedBack: boolean
}

/** What we have heard from the provider, for the page that the browser comes back to. It asks the provider nothing. */
export async function readCheckoutReturn({ db, caller, config }: Context, checkoutId: string): Promise<CheckoutReturn> {
  const checkout = await db.checkout.findUnique({ where: { id: lookupKey(checkoutId) } })
  const access = { staffAtLeast: 'viewer', noun: 'checkout' } as const
  const { status, provider } = ownedRecord(caller, checkout, ({ customerId }) => customerId, access)
  return { status, mayHaveTurnedBack: hasOneWayBack(config, provider) }
}

export function hasOneWayBack(config: Config, provider: string): boolean {
  return connectedCollectors(config).find((one) => one.provider === provider)?.way !== 'card'
}
