import Link from 'next/link'
import type { ReactNode } from 'react'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { INVOICE_KIND_LABELS, InvoiceStatusBadge } from './invoice-status'
import type { Side } from './side'

interface InvoicesTableProps {
  invoices: InvoiceView[]
  side: Side
  label?: string
  showsCustomer?: boolean
}

export function InvoicesTable({
  invoices,
  side,
  label = 'Invoices',
  showsCustomer = false,
}: InvoicesTableProps): ReactNode {
  return (
    <Table
      label={label}
      rows={invoices}
      rowKey={(invoice) => invoice.id}
      columns={[
        {
          header: 'Invoice',
          cell: ({ id, number, kind }) => (
            <>
              <Link className="row-link" prefetch={false} href={`/${side}/invoices/${id}`}>
                {number}
              </Link>
              <Subline>{INVOICE_KIND_LABELS[kind]}</Subline>
            </>
          ),
        },
        showsCustomer && { header: 'Customer', cell: (invoice) => invoice.customer_name },
        { header: 'Status', cell: (invoice) => <InvoiceStatusBadge invoice={invoice} /> },
        { header: 'Issued (UTC)', cell: ({ issued_at }) => <Time value={issued_at} precision="day" /> },
        {
          header: 'Pay by (UTC)',
          cell: ({ status, due_at }) => <Time value={status === 'open' ? due_at : null} precision="day" />,
        },
        {
          header: 'Total',
          kind: 'number',
          cell: ({ status, total, due, currency }) => (
            <>
              <span className={status === 'void' ? 'text-muted line-through' : undefined}>
                {formatMoney(total, currency)}
              </span>
              {status === 'open' && due !== total && <Subline>{formatMoney(due, currency)} due</Subline>}
            </>
          ),
        },
      ]}
    />
  )
}
