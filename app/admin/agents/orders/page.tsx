import { PackageCheck } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { AgentsHeader } from '@/components/agents/agents-header'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { WEBHOOK_LABELS, WebhookBadge } from '@/components/orders/webhook-badge'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listOrders } from '@/lib/commerce/orders/records'
import type { OrderView } from '@/lib/commerce/orders/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { customerFilter } from '../../choices'
import { panelPage } from '../../panel-page'
import { resendOrdersAction } from './actions'

export const metadata: Metadata = { title: 'Orders' }

export default async function OrdersPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const query = await readQuery(searchParams)
  const { webhook } = query
  const isStuck = webhook === 'given_up' || webhook === 'withheld'
  return (
    <>
      <AgentsHeader
        description="A checkout that a UCP platform opened becomes an order when its license starts. The platform is sent the order, and every change to it."
        actions={canEdit && isStuck && <ResendAllDialog webhook={webhook} />}
      />
      <List
        query={query}
        load={(filters) => listOrders(context, filters)}
        search="Search by customer, platform, plan or id"
        filters={[
          { name: 'webhook', label: 'Webhook', all: 'Any webhook state', options: optionsOf(WEBHOOK_LABELS) },
          await customerFilter(context),
          { name: 'license_id', label: 'License', type: 'chip' },
        ]}
        empty={
          <EmptyState icon={PackageCheck} title="No orders yet">
            They show here when someone buys a public plan through a UCP platform. There is nothing to set up.
          </EmptyState>
        }
      >
        {(orders) => <OrdersTable orders={orders} />}
      </List>
    </>
  )
}

function ResendAllDialog({ webhook }: { webhook: 'given_up' | 'withheld' }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Send all again"
      variant="secondary"
      submitVariant="primary"
      title={`Send every order that was ${WEBHOOK_LABELS[webhook].toLowerCase()} again?`}
      consequences={[
        'Each is tried for three more days, whatever else the list is filtered by.',
        'Nothing goes to a platform that is blocked.',
      ]}
      action={resendOrdersAction.bind(null, webhook)}
      submit="Send all again"
    />
  )
}

function OrdersTable({ orders }: { orders: OrderView[] }): ReactNode {
  return (
    <Table
      label="Orders"
      rows={orders}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Order',
          cell: ({ id, customer_name, plan_name, adjustments }) => (
            <>
              <Link className="row-link" prefetch={false} href={`/admin/agents/orders/${id}`}>
                {customer_name} · {plan_name}
              </Link>
              {adjustments.length > 0 && <Subline>{formatCount(adjustments.length, 'adjustment')}</Subline>}
            </>
          ),
        },
        { header: 'Platform', cell: ({ platform }) => <span className="wrap-anywhere">{new URL(platform).host}</span> },
        { header: 'Webhook', cell: ({ webhook }) => <WebhookBadge state={webhook} /> },
        { header: 'Total', kind: 'number', cell: ({ bill }) => formatMoney(bill.total, bill.currency) },
        { header: 'Placed (UTC)', cell: ({ placed_at }) => <Time value={placed_at} /> },
      ]}
    />
  )
}
