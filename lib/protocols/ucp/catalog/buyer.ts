import { CHECKOUT_SCOPES } from '@/lib/billing/purchases/opening'
import { loadCustomerDiscounts } from '@/lib/billing/quotes'
import { hasHadTrial } from '@/lib/licensing/trials'
import { isLoyaltyDiscount, type Line } from '@/lib/pricing/line'
import { quoteMonth } from '@/lib/pricing/quote'
import type { Discount } from '@/lib/pricing/timeline'
import type { Call } from '../wire/call'
import type { Entry } from './entries'

/** What makes one buyer's catalog differ from another's. It is read for each call, and kept nowhere. */
export interface Buyer {
  discountsIn(currency: string): Discount[]
  hasHadTrial: boolean
}

const GUEST: Buyer = { discountsIn: () => [], hasHadTrial: false }

export async function loadBuyer({ agent, context }: Call): Promise<Buyer> {
  if (!agent) return GUEST
  const { customerId } = agent.link
  const ownIn = await loadCustomerDiscounts(context, customerId)
  // A negotiated discount is shown only to a token that could see it in a checkout.
  const mayCheckOut = CHECKOUT_SCOPES.some((scope) => agent.claims.scopes.includes(scope))
  return {
    discountsIn: (currency) => ownIn(currency).filter((discount) => mayCheckOut || isLoyaltyDiscount(discount)),
    hasHadTrial: await hasHadTrial(context.db, customerId),
  }
}

/** The first period with no usage, before tax, as a checkout quotes it. */
export function feeFor({ quoted }: Entry, buyer: Buyer = GUEST): { lines: Line[]; totalMicros: bigint } {
  return quoteMonth(quoted, { requests: 0, bytes: 0 }, buyer.discountsIn(quoted.price.currency))
}
