import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { DownloadLink } from '@/components/ui/download-link'
import { formatDate } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { PaymentView } from '@/lib/billing/payments/schemas'
import { methodLabel } from '@/lib/billing/providers/labels'
import { formatMoney } from '@/lib/pricing/money'
import type { Side } from './side'

type Sequel = PaymentView['refunds' | 'disputes'][number]

const SEQUELS: Record<Sequel['status'], { label: string; tone: Tone }> = {
  pending: { label: 'Refund under way', tone: 'warning' },
  succeeded: { label: 'Refunded', tone: 'neutral' },
  failed: { label: 'Refund failed', tone: 'danger' },
  open: { label: 'Disputed', tone: 'danger' },
  won: { label: 'Dispute over, payment stands', tone: 'neutral' },
  lost: { label: 'Taken back by the bank', tone: 'danger' },
}

interface PaymentsTableProps {
  payments: PaymentView[]
  side: Side
  showsInvoice?: boolean
  showsCustomer?: boolean
  /** Beside each receipt. */
  control?: (payment: PaymentView) => ReactNode
}

export function PaymentsTable({
  payments,
  side,
  showsInvoice = false,
  showsCustomer = false,
  control,
}: PaymentsTableProps): ReactNode {
  return (
    <Table
      label="Payments"
      rows={payments}
      rowKey={(payment) => payment.id}
      columns={[
        { header: 'Payment', cell: (payment) => <PaymentCell payment={payment} side={side} /> },
        showsCustomer && {
          header: 'Customer',
          cell: ({ customer_id, customer_name }) => (
            <Link className="row-link" prefetch={false} href={`/admin/customers/${customer_id}`}>
              {customer_name}
            </Link>
          ),
        },
        showsInvoice && {
          header: 'Invoice',
          cell: ({ invoice_id, invoice_number }) =>
            invoice_id ? (
              <Link className="row-link whitespace-nowrap" prefetch={false} href={`/${side}/invoices/${invoice_id}`}>
                {invoice_number}
              </Link>
            ) : (
              <span className="text-muted">To the balance</span>
            ),
        },
        { header: 'Paid (UTC)', cell: ({ paid_at }) => <Time value={paid_at} precision="day" /> },
        { header: 'Amount', kind: 'number', cell: ({ amount, currency }) => formatMoney(amount, currency) },
        {
          header: 'Actions',
          kind: 'actions',
          cell: (payment) => (
            <>
              <DownloadLink
                size="sm"
                variant="ghost"
                href={`/documents/receipts/${payment.id}/pdf`}
                label={`Receipt for ${formatMoney(payment.amount, payment.currency)} paid on ${formatDate(payment.paid_at)}`}
              >
                Receipt
              </DownloadLink>
              {control?.(payment)}
            </>
          ),
        },
      ]}
    />
  )
}

function PaymentCell({ payment, side }: { payment: PaymentView; side: Side }): ReactNode {
  const { provider, reference, external_id, refunds, disputes, reversal, currency } = payment
  return (
    <>
      <span className="font-medium">{methodLabel(provider)}</span>
      <Subline>{[reference, side === 'admin' && external_id].filter(Boolean).join(' · ')}</Subline>
      {reversal && (
        <div className="mt-1.5">
          <Badge tone="danger">Reversed</Badge> <span className="text-xs">on {formatDate(reversal.at)}</span>
          <Subline>{reversal.reason}</Subline>
        </div>
      )}
      {[...refunds, ...disputes].map((sequel) => (
        <div key={sequel.id} className="mt-1.5">
          <Badge tone={SEQUELS[sequel.status].tone}>
            {side === 'admin' && 'is_in_doubt' in sequel && sequel.is_in_doubt
              ? 'Refund in doubt'
              : SEQUELS[sequel.status].label}
          </Badge>{' '}
          <span className="text-xs tabular-nums">
            {formatMoney(sequel.amount, currency)} on {formatDate(sequel.created_at)}
          </span>
          <Subline>{sequel.reason}</Subline>
          {side === 'admin' && 'failure' in sequel && <Subline>{sequel.failure}</Subline>}
        </div>
      ))}
    </>
  )
}
