import Link from 'next/link'
import type { ReactNode } from 'react'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { EntryView } from '@/lib/billing/adjustments'
import { formatMoney } from '@/lib/pricing/money'
import type { Side } from './side'

/** The changes to a balance, or to prepaid credit. */
export function EntriesTable({ label, entries, side }: { label: string; entries: EntryView[]; side: Side }): ReactNode {
  return (
    <Table
      narrow
      label={label}
      rows={entries}
      rowKey={(entry) => entry.id}
      columns={[
        {
          header: 'Change',
          cell: ({ description, invoice_id, created_at }) => (
            <>
              {invoice_id ? (
                <Link className="row-link" prefetch={false} href={`/${side}/invoices/${invoice_id}`}>
                  {description}
                </Link>
              ) : (
                description
              )}
              <Subline>
                <Time value={created_at} />
              </Subline>
            </>
          ),
        },
        {
          header: 'Amount',
          kind: 'number',
          cell: ({ amount, currency }) => `${amount.startsWith('-') ? '' : '+'}${formatMoney(amount, currency)}`,
        },
      ]}
    />
  )
}
