import type { ReactNode } from 'react'
import { RewardBalances } from '@/components/loyalty/reward-balances'
import { RewardHistory } from '@/components/loyalty/reward-history'
import { TierProgress } from '@/components/loyalty/tier-progress'
import { TiersTable } from '@/components/loyalty/tiers-table'
import { rewardRulesText } from '@/components/loyalty/words'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { getStanding } from '@/lib/billing/loyalty/standing'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Rewards' }

export default async function RewardsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const standing = await getStanding(context, customer.id)
  const { programme, tier, rewards } = standing
  return (
    <>
      <PageHeader
        title="Rewards"
        description={
          programme
            ? `${rewardRulesText(programme)} They come off your invoices, and are not paid out.`
            : 'The publisher has no loyalty programme at present. Any rewards that you have still come off your invoices.'
        }
      />
      <RewardBalances rewards={rewards} />
      {programme && (
        <Card flush title={programme.name} description="A new tier’s discount counts from each license’s next month.">
          <div className="border-b p-4 sm:px-5">
            <TierProgress standing={standing} />
          </div>
          <TiersTable tiers={programme.tiers} ownLevel={tier?.level} />
        </Card>
      )}
      <RewardHistory
        context={context}
        customerId={customer.id}
        query={await readQuery(searchParams)}
        side="dashboard"
      />
    </>
  )
}
