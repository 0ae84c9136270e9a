import Link from 'next/link'
import type { ReactNode } from 'react'
import { BillTable } from '@/components/billing/bill-table'
import { Badge, type Tone } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { OrderView } from '@/lib/commerce/orders/schemas'
import { formatMoney } from '@/lib/pricing/money'

type Adjustment = OrderView['adjustments'][number]

const TYPES: Record<Adjustment['type'], string> = {
  refund: 'Refund',
  credit: 'Credit',
  dispute: 'Dispute',
  payment: 'Payment',
  cancellation: 'Cancellation',
}
const STATUSES: Record<Adjustment['status'], [label: string, tone: Tone]> = {
  pending: ['Pending', 'warning'],
  completed: ['Completed', 'success'],
  failed: ['Failed', 'neutral'],
}

interface OrderCardsProps {
  order: OrderView
  side: 'admin' | 'dashboard'
  /** More details. */
  children: ReactNode
}

/** An order as the publisher and the buyer both see it. */
export function OrderCards({ order, side, children }: OrderCardsProps): ReactNode {
  const { bill, invoice_id, adjustments } = order
  const noCharge = order.bought_nothing
    ? 'Nothing. The license was bought or ordered before this order, and is billed apart from it.'
    : 'Nothing so far.'
  return (
    <>
      <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-2">
        <Card title="Details">
          <DescriptionList>
            {children}
            <Description term="License">
              <Link className="link" href={`/${side}/licenses/${order.license_id}`}>
                {order.plan_name}
              </Link>
            </Description>
            {invoice_id && (
              <Description term="Invoice">
                <Link className="link" href={`/${side}/invoices/${invoice_id}`}>
                  {order.invoice_number}
                </Link>
              </Description>
            )}
            <Description term="Placed">
              <Time value={order.placed_at} />
            </Description>
            <Description term="Id">
              <CopyText value={order.id} label="id" />
            </Description>
          </DescriptionList>
        </Card>
        <Card title="Charges" description="The first purchase. Renewals and usage are on the license’s later invoices.">
          {bill.lines.length > 0 ? <BillTable bill={bill} /> : noCharge}
        </Card>
      </div>
      {adjustments.length > 0 && (
        <Card flush title="Adjustments">
          <Table
            label="Adjustments"
            rows={adjustments}
            rowKey={({ id }) => id}
            columns={[
              {
                header: 'Adjustment',
                cell: ({ type, description }) => (
                  <>
                    <span className="font-medium">{TYPES[type]}</span>
                    <Subline>{description}</Subline>
                  </>
                ),
              },
              {
                header: 'Status',
                cell: ({ status }) => <Badge tone={STATUSES[status][1]}>{STATUSES[status][0]}</Badge>,
              },
              { header: 'Time (UTC)', cell: ({ occurred_at }) => <Time value={occurred_at} /> },
              {
                header: 'Amount',
                kind: 'number',
                cell: ({ amount }) => (amount ? formatMoney(amount, bill.currency) : '–'),
              },
            ]}
          />
        </Card>
      )}
    </>
  )
}
