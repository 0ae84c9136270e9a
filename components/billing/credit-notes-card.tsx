import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { DownloadLink } from '@/components/ui/download-link'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { CreditNoteView } from '@/lib/billing/invoices/schemas'
import { formatMoney } from '@/lib/pricing/money'

const SHARES = {
  off_due: 'off the amount due',
  to_balance: 'to the balance',
  to_rewards: 'back to rewards',
  refunded: 'refunded',
} as const
const SHARE_NAMES = ['off_due', 'to_balance', 'to_rewards', 'refunded'] as const

/** Nothing, if there are none. */
export function CreditNotesCard({ notes }: { notes: CreditNoteView[] }): ReactNode {
  if (notes.length === 0) return null
  return (
    <Card flush title="Credit notes">
      <Table
        label="Credit notes"
        rows={notes}
        rowKey={(note) => note.id}
        columns={[
          {
            header: 'Credit note',
            cell: ({ number, reason }) => (
              <>
                <span className="font-medium">{number}</span>
                <Subline>{reason}</Subline>
              </>
            ),
          },
          { header: 'Issued (UTC)', cell: ({ issued_at }) => <Time value={issued_at} precision="day" /> },
          {
            header: 'Total',
            kind: 'number',
            cell: (note) => (
              <>
                {formatMoney(note.total, note.currency)}
                {SHARE_NAMES.filter((share) => Number(note[share]) > 0).map((share) => (
                  <Subline key={share}>
                    {note[share] !== note.total && formatMoney(note[share], note.currency)} {SHARES[share]}
                  </Subline>
                ))}
              </>
            ),
          },
          {
            header: 'Actions',
            kind: 'actions',
            cell: ({ id, number }) => (
              <DownloadLink
                size="sm"
                variant="ghost"
                href={`/documents/credit-notes/${id}/pdf`}
                label={`PDF of ${number}`}
              >
                PDF
              </DownloadLink>
            ),
          },
        ]}
      />
    </Card>
  )
}
