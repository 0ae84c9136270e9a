import type { ReactNode } from 'react'
import { BalanceHistory, Balances } from '@/components/billing/balance'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { getBillingProfile } from '@/lib/billing/profile'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Balance' }

export default async function BalancePage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const { balances } = await getBillingProfile(context, customer.id)
  return (
    <>
      <PageHeader
        title="Balance"
        description={<Balances balances={balances} />}
        back={{ href: '/dashboard/billing', label: 'Billing' }}
      />
      <BalanceHistory
        context={context}
        customerId={customer.id}
        side="dashboard"
        query={await readQuery(searchParams)}
      />
    </>
  )
}
