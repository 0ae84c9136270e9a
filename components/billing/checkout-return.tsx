import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { orBadFilter, type Query } from '@/components/ui/query'
import { getCheckoutStatus } from '@/lib/billing/payments/paying'
import type { Context } from '@/lib/platform/context'
import { AwaitingConfirmation, Confirmed } from './confirmation'

/** Null unless the page was reached with `?checkout=`, for a checkout that the caller may see. */
export async function checkoutStatusIn(
  context: Context,
  { checkout }: Query,
): Promise<Awaited<ReturnType<typeof getCheckoutStatus>> | null> {
  return (checkout && (await orBadFilter(getCheckoutStatus(context, checkout))).value) || null
}

/** For a page that the provider sends the browser back to. It only reports what the provider has told us. */
export async function CheckoutReturn({ context, query }: { context: Context; query: Query }): Promise<ReactNode> {
  const status = await checkoutStatusIn(context, query)
  if (!status) return null
  return (
    <div aria-live="polite">
      {status === 'open' && <AwaitingConfirmation />}
      {status === 'complete' && <Confirmed />}
      {status === 'expired' && (
        <Callout tone="warning" title="That checkout has expired">
          Nothing was charged. You can start again from this page.
        </Callout>
      )}
    </div>
  )
}
