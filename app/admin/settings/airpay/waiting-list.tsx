import { Wallet } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listWaitingPages } from '@/lib/billing/airpay/waiting'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'
import { retryAction } from './actions'

interface WaitingListProps {
  context: Context
  query: Query
  canEdit: boolean
}

export function WaitingList({ context, query, canEdit }: WaitingListProps): ReactNode {
  return (
    <List
      title="Waiting for payment"
      description="Pages that a payer was sent to, and that AirPay has not yet called paid or ended."
      actions={
        canEdit && (
          <ActionButton action={retryAction} size="sm">
            Ask AirPay now
          </ActionButton>
        )
      }
      query={query}
      load={(used) => listWaitingPages(context, { ...used, limit: 20 })}
      search="Search customer or id"
      empty={
        <EmptyState icon={Wallet} title="No payment is waiting">
          A page is listed here from when a customer goes to pay. Once paid, it is under Payments.
        </EmptyState>
      }
    >
      {(pages) => (
        <Table
          label="Waiting for payment"
          rows={pages}
          rowKey={(page) => page.id}
          columns={[
            {
              header: 'For',
              cell: ({ description, invoice_id, customer_id, customer_name }) => (
                <>
                  <Link
                    className="link font-medium"
                    href={invoice_id ? `/admin/invoices/${invoice_id}` : `/admin/customers/${customer_id}`}
                  >
                    {description}
                  </Link>
                  <Subline>{customer_name}</Subline>
                </>
              ),
            },
            { header: 'Amount', kind: 'number', cell: ({ amount, currency }) => formatMoney(amount, currency) },
            { header: 'At AirPay', cell: ({ external_id }) => <code className="wrap-anywhere">{external_id}</code> },
            { header: 'Ends', cell: ({ expires_at }) => <Time value={expires_at} wraps /> },
            { header: 'Next read', cell: ({ next_read_at }) => <Time value={next_read_at} precision="second" wraps /> },
          ]}
        />
      )}
    </List>
  )
}
