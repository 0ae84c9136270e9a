import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { StripeStatusView } from '@/lib/billing/stripe/status'
import { formatMoney } from '@/lib/pricing/money'

const KINDS = { charge: 'Charge', refund: 'Refund', checkout: 'Checkout' }

export function FaultsCard({ faults: { data, total } }: Pick<StripeStatusView, 'faults'>): ReactNode {
  const part = total > data.length ? ` These are the oldest ${data.length} of ${total}.` : ''
  return (
    <Card flush title="Stuck at Stripe" description={`Grace periods run on while a charge is stuck.${part}`}>
      <Table
        label="Stuck at Stripe"
        rows={data}
        rowKey={(fault) => fault.id}
        columns={[
          {
            header: 'What',
            cell: ({ kind, invoice_id, invoice_number, customer_id, customer_name }) => (
              <>
                <Link
                  className="link font-medium whitespace-nowrap"
                  href={invoice_id ? `/admin/invoices/${invoice_id}` : `/admin/customers/${customer_id}`}
                >
                  {KINDS[kind]}
                  {invoice_number && ` for ${invoice_number}`}
                </Link>
                <Subline>{customer_name}</Subline>
              </>
            ),
          },
          { header: 'Amount', kind: 'number', cell: ({ amount, currency }) => formatMoney(amount, currency) },
          { header: 'Reason', cell: ({ reason }) => <span className="wrap-anywhere">{reason}</span> },
          {
            header: 'Next try',
            cell: ({ next_try_at }) => <Time value={next_try_at} fallback="By the customer" wraps />,
          },
        ]}
      />
    </Card>
  )
}
