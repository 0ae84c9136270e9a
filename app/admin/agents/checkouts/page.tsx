import { ShoppingCart } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { AgentsHeader } from '@/components/agents/agents-header'
import { CheckoutStatusBadge, STATUS_LABELS } from '@/components/checkout/status-badge'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listPurchases } from '@/lib/billing/purchases/records'
import type { PurchaseView } from '@/lib/billing/purchases/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { customerFilter } from '../../choices'
import { panelPage } from '../../panel-page'

export const metadata: Metadata = { title: 'Checkouts' }

export default async function CheckoutsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context } = await panelPage()
  return (
    <>
      <AgentsHeader description="An agent opens a checkout, and a person accepts the terms and pays. It leads to an ordinary license." />
      <List
        query={await readQuery(searchParams)}
        load={(filters) => listPurchases(context, filters)}
        search="Search by customer, agent, platform or plan"
        filters={[
          { name: 'status', label: 'Status', all: 'Any status', options: optionsOf(STATUS_LABELS) },
          await customerFilter(context),
          { name: 'client_id', label: 'Client', type: 'chip' },
        ]}
        empty={
          <EmptyState icon={ShoppingCart} title="No checkouts yet">
            They show here when an agent opens one for a public plan. There is nothing to set up.
          </EmptyState>
        }
      >
        {(checkouts) => <CheckoutsTable checkouts={checkouts} />}
      </List>
    </>
  )
}

function CheckoutsTable({ checkouts }: { checkouts: PurchaseView[] }): ReactNode {
  return (
    <Table
      label="Checkouts"
      rows={checkouts}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Checkout',
          cell: ({ id, customer_name, plan_name, user_email }) => (
            <>
              <Link className="row-link" prefetch={false} href={`/admin/agents/checkouts/${id}`}>
                {customer_name ?? 'A guest'} · {plan_name}
              </Link>
              <Subline>{user_email}</Subline>
            </>
          ),
        },
        { header: 'Status', cell: ({ status }) => <CheckoutStatusBadge status={status} /> },
        {
          header: 'Agent',
          cell: (checkout) => <AgentCell {...checkout} />,
        },
        { header: 'First period', kind: 'number', cell: ({ quote }) => formatMoney(quote.total, quote.currency) },
        { header: 'Opened (UTC)', cell: ({ created_at }) => <Time value={created_at} /> },
      ]}
    />
  )
}

function AgentCell({ client_name, from_offer, platform }: PurchaseView): ReactNode {
  if (!platform) return client_name ?? (from_offer ? 'From an offer' : 'Deleted')
  const proof = platform.is_proven ? 'signed' : 'not proven'
  return (
    <>
      {client_name ?? platform.host}
      <Subline>{['UCP', client_name && platform.host, proof].filter(Boolean).join(' · ')}</Subline>
    </>
  )
}
