import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { FaultView } from '@/lib/billing/payments/faults'
import { formatMoney } from '@/lib/pricing/money'

const KINDS = { charge: 'Charge', refund: 'Refund', checkout: 'Checkout' }

interface FaultsCardProps {
  title: string
  advice: string
  faults: { data: FaultView[]; total: number }
}

export function FaultsCard({ title, advice, faults: { data, total } }: FaultsCardProps): ReactNode {
  const part = total > data.length ? ` These are the oldest ${data.length} of ${total}.` : ''
  return (
    <Card flush title={title} description={`${advice}${part}`}>
      <Table
        label={title}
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
            cell: ({ kind, next_try_at }) =>
              kind === 'refund' && !next_try_at ? (
                <Link className="link" href="/admin/payments?refund_in_doubt=true">
                  Say if it was made
                </Link>
              ) : (
                <Time value={next_try_at} fallback="By the customer" wraps />
              ),
          },
        ]}
      />
    </Card>
  )
}
