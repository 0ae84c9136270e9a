import type { ReactNode } from 'react'
import { TierProgress } from '@/components/loyalty/tier-progress'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import type { RewardBalance } from '@/lib/billing/loyalty/schemas'
import { getStanding } from '@/lib/billing/loyalty/standing'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'

function rewardsText({ currency, available, pending, expiring, shortfall }: RewardBalance): string {
  const money = (amount: string): string => formatMoney(amount, currency)
  if (Number(shortfall) > 0) return `${money(shortfall)} in rewards was taken back after it had been spent.`
  const soon = Number(expiring) > 0 ? ` (${money(expiring)} expires soon)` : ''
  return `${money(available)} in rewards available${soon}, and ${money(pending)} pending.`
}

/** Nothing while the programme is off and the customer has never had rewards. */
export async function LoyaltyCard({
  context,
  customerId,
}: {
  context: Context
  customerId: string
}): Promise<ReactNode> {
  const standing = await getStanding(context, customerId)
  const { programme, rewards } = standing
  if (!programme && rewards.length === 0) return null
  return (
    <Card
      title="Loyalty"
      description={rewards.map(rewardsText).join(' ') || 'No rewards yet.'}
      actions={
        rewards.length > 0 && (
          <ButtonLink size="sm" href={`/admin/customers/${customerId}/rewards`}>
            Rewards and history
          </ButtonLink>
        )
      }
    >
      {programme && <TierProgress standing={standing} />}
    </Card>
  )
}
