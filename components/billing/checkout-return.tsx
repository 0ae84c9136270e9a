import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { orBadFilter, type Query } from '@/components/ui/query'
import { type CheckoutReturn as Return, readCheckoutReturn } from '@/lib/billing/payments/checkout-return'
import type { Context } from '@/lib/platform/context'
import { AwaitingConfirmation, Confirmed } from './confirmation'

/** Null unless the page was reached with `?checkout=`, for a checkout that the caller may see. */
async function returnIn(context: Context, { checkout }: Query): Promise<Return | null> {
  return (checkout && (await orBadFilter(readCheckoutReturn(context, checkout))).value) || null
}

export async function checkoutStatusIn(context: Context, query: Query): Promise<Return['status'] | null> {
  return (await returnIn(context, query))?.status ?? null
}

/** For a page that the provider sends the browser back to. It only reports what the provider has told us. */
export async function CheckoutReturn({ context, query }: { context: Context; query: Query }): Promise<ReactNode> {
  const found = await returnIn(context, query)
  if (!found) return null
  const { status, mayHaveTurnedBack } = found
  return (
    <div aria-live="polite">
      {status === 'open' && <AwaitingConfirmation unsurePageId={mayHaveTurnedBack ? query.checkout : undefined} />}
      {status === 'complete' && <Confirmed />}
      {status === 'expired' && (
        <Callout tone="warning" title="That checkout has expired">
          {mayHaveTurnedBack
            ? 'No payment has come from it. If you did pay, it counts once it is confirmed. If not, start again from this page.'
            : 'Nothing was charged. You can start again from this page.'}
        </Callout>
      )}
    </div>
  )
}
