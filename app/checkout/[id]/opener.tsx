import type { ReactNode } from 'react'
import { AgentName } from '@/components/checkout/agent-name'
import type { PurchasePage } from '@/lib/billing/purchases/page'

type OpenerProps = Pick<PurchasePage, 'agent' | 'platform'> & { account?: string }

/** Who opened the checkout, and how far that is known. */
export function Opener({ agent, platform, account }: OpenerProps): ReactNode {
  return (
    <>
      <p>
        <AgentName agent={agent} /> opened this checkout
        {account && (
          <>
            {' for '}
            <span className="font-medium wrap-anywhere text-ink">{account}</span>
          </>
        )}
        .
      </p>
      {platform && <p className="mt-1 wrap-anywhere">{proofOf(platform)}</p>}
    </>
  )
}

/** For wherever a person can confirm. */
export function PlatformNotice({ platform }: Pick<PurchasePage, 'platform'>): ReactNode {
  if (!platform) return null
  return (
    <p className="text-xs wrap-anywhere text-muted">
      If you go on, {platform.host} learns that you have this plan, this order’s totals with any discounts, and of any
      later refund, dispute or cancellation. The order holds no name, address or key.
    </p>
  )
}

function proofOf({ host, isProven, isLinked }: NonNullable<PurchasePage['platform']>): string {
  if (isProven) return `Its request was signed with a key that ${host} publishes.`
  return isLinked
    ? `It names ${host} as its platform, and has not proven that.`
    : 'It has not proven that name, which anyone could have given.'
}
