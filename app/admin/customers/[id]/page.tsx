import { FileSignature } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { BalanceCard } from '@/components/billing/balance-card'
import { InvoicesCard } from '@/components/billing/invoices-card'
import { DiscountsCard } from '@/components/discounts/discounts-card'
import { CustomerPeople } from '@/components/identity/customer-people'
import { TopPaths } from '@/components/traffic/top-paths'
import { TrafficChart } from '@/components/traffic/traffic-chart'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { orBadFilter, orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { getBillingProfile } from '@/lib/billing/profile'
import { trafficByPath } from '@/lib/ledger/path-traffic'
import { trafficByDay } from '@/lib/ledger/traffic'
import { connectedProviders } from '@/lib/licensing/collectors'
import { getCustomer } from '@/lib/licensing/customers'
import { listLicenses } from '@/lib/licensing/licenses'
import { latestErasureRequest } from '@/lib/privacy/erasure/requests'
import { GrantDialog } from '../../licenses/grant-dialog'
import { LicensesTable, STATUS_FILTER } from '../../licenses/licenses-table'
import { panelPage } from '../../panel-page'
import { BalanceDialog } from '../balance-dialog'
import { BillingCard } from '../billing-card'
import { CustomerDialog } from '../customer-dialog'
import { DataCard } from '../data-card'
import { ErasureNotice } from '../erasure-notice'
import { LabTokensCard } from '../lab-tokens-card'
import { LoyaltyCard } from '../loyalty-card'

export const metadata: Metadata = { title: 'Customer' }

export default async function CustomerPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context, canEdit: isAdmin } = await panelPage()
  const customer = await orNotFound(getCustomer(context, (await params).id))
  const canEdit = isAdmin && !customer.erased_at
  const scope = { customer_id: customer.id }
  const [erasure, profile, traffic, paths] = await Promise.all([
    latestErasureRequest(context, customer.id),
    getBillingProfile(context, customer.id),
    trafficByDay(context, scope),
    orBadFilter(trafficByPath(context, { ...scope, limit: 8 })),
  ])
  const linkTo = (page: string, label: string): ReactNode => (
    <ButtonLink size="sm" href={`/admin/${page}?customer_id=${customer.id}`}>
      {label}
    </ButtonLink>
  )
  return (
    <>
      <PageHeader
        title={customer.name}
        description={
          <>
            {customer.email && `${customer.email} · `}
            <CopyText value={customer.id} label="customer id" />
          </>
        }
        back={{ href: '/admin/customers', label: 'Customers' }}
        actions={
          canEdit && (
            <>
              <CustomerDialog customer={customer} />
              <GrantDialog context={context} customerId={customer.id} />
            </>
          )
        }
      />
      {erasure && <ErasureNotice request={erasure} canEdit={isAdmin} />}
      <List
        title="Licenses"
        actions={
          <>
            {linkTo('keys', 'Keys')}
            {linkTo('agents', 'Agents')}
            {linkTo('payments', 'Payments')}
            {linkTo('audit', 'History')}
          </>
        }
        query={await readQuery(searchParams)}
        load={(query) => listLicenses(context, { ...query, ...scope })}
        filters={[STATUS_FILTER]}
        empty={
          <EmptyState icon={FileSignature} title="No licenses yet">
            Grant one, or invite its people below and let them ask.
          </EmptyState>
        }
      >
        {(licenses) => <LicensesTable context={context} licenses={licenses} />}
      </List>
      <InvoicesCard context={context} side="admin" customerId={customer.id} />
      <CardColumns>
        <BillingCard
          profile={profile}
          name={customer.name}
          hasProvider={connectedProviders(context.config).length > 0}
          canEdit={canEdit}
        />
        <BalanceCard
          context={context}
          profile={profile}
          side="admin"
          control={isAdmin && <BalanceDialog context={context} customerId={customer.id} size="sm" />}
        />
      </CardColumns>
      <LoyaltyCard context={context} customerId={customer.id} />
      <DiscountsCard context={context} customerId={customer.id} />
      <CardColumns>
        <Card title={`Last ${traffic.days.length} days`} actions={linkTo('ledger', 'Open in the ledger')}>
          <TrafficChart traffic={traffic} />
        </Card>
        <Card title="Top paths" actions={linkTo('traffic/paths', 'All paths')}>
          <TopPaths ranking={paths} />
        </Card>
      </CardColumns>
      {!customer.erased_at && (
        <>
          <CustomerPeople customerId={customer.id} />
          <LabTokensCard context={context} customerId={customer.id} />
        </>
      )}
      {isAdmin && <DataCard customer={customer} isAsked={erasure?.status === 'waiting'} />}
    </>
  )
}
