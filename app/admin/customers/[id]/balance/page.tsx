import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { BalanceHistory, Balances } from '@/components/billing/balance'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { getBillingProfile } from '@/lib/billing/profile'
import { getCustomer } from '@/lib/licensing/customers'
import { panelPage } from '../../../panel-page'
import { BalanceDialog } from '../../balance-dialog'

export const metadata: Metadata = { title: 'Balance' }

export default async function BalancePage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { id, name } = await orNotFound(getCustomer(context, (await params).id))
  const { balances } = await getBillingProfile(context, id)
  return (
    <>
      <PageHeader
        title="Balance"
        description={<Balances balances={balances} />}
        back={{ href: `/admin/customers/${id}`, label: name }}
        actions={canEdit && <BalanceDialog context={context} customerId={id} />}
      />
      <BalanceHistory context={context} customerId={id} side="admin" query={await readQuery(searchParams)} />
    </>
  )
}
