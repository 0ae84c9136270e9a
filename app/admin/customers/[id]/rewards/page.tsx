import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { RewardBalances } from '@/components/loyalty/reward-balances'
import { RewardHistory } from '@/components/loyalty/reward-history'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { getStanding } from '@/lib/billing/loyalty/standing'
import { getCustomer } from '@/lib/licensing/customers'
import { panelPage } from '../../../panel-page'

export const metadata: Metadata = { title: 'Rewards' }

export default async function CustomerRewardsPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await panelPage()
  const { id, name } = await orNotFound(getCustomer(context, (await params).id))
  return (
    <>
      <PageHeader title="Rewards" back={{ href: `/admin/customers/${id}`, label: name }} />
      <RewardBalances rewards={(await getStanding(context, id)).rewards} />
      <RewardHistory context={context} customerId={id} query={await readQuery(searchParams)} side="admin" />
    </>
  )
}
