import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { DownloadLink } from '@/components/ui/download-link'
import { formatBytes, formatCount } from '@/components/ui/format'
import { Time } from '@/components/ui/time'
import type { Buyer, Seller } from '@/lib/billing/invoices/parties'
import type { InvoiceDetailView } from '@/lib/billing/invoices/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { BillTable } from './bill-table'
import { settlementSums } from './settlement-sums'
import type { Side } from './side'

/** What the invoice says, and the ways to take it away. */
export function InvoiceSheet({ invoice, side }: { invoice: InvoiceDetailView; side: Side }): ReactNode {
  const { id, status, seller, buyer, requests, bytes, license_id } = invoice
  const documents = `/documents/invoices/${id}`
  const smallPrint = [buyer.tax_note, seller.footer].filter(Boolean).join('\n')
  return (
    <Card
      title="Invoice"
      actions={
        <>
          <DownloadLink size="sm" href={`${documents}/pdf`}>
            PDF
          </DownloadLink>
          <a className="link text-[0.8125rem]" href={`${documents}/html`}>
            Printable page
          </a>
        </>
      }
    >
      <dl className="grid grid-cols-1 gap-x-6 gap-y-4 border-b pb-4 sm:grid-cols-3">
        <Party term="From" party={seller} />
        <Party term="To" party={buyer} />
        <div>
          <dt className="text-xs text-muted">Issued</dt>
          <dd>
            <Time value={invoice.issued_at} wraps />
          </dd>
          <dt className="mt-2 text-xs text-muted">Due</dt>
          <dd>
            <Time value={invoice.due_at} wraps />
          </dd>
          {status === 'paid' && (
            <>
              <dt className="mt-2 text-xs text-muted">Settled</dt>
              <dd>
                <Time value={invoice.settled_at} wraps />
              </dd>
            </>
          )}
        </div>
      </dl>
      <BillTable bill={invoice} label="Invoice lines" after={settlementSums(invoice)} />
      {Number(invoice.rewards_earned) > 0 && (
        <p className="text-muted">It has earned {formatMoney(invoice.rewards_earned, invoice.currency)} in rewards.</p>
      )}
      {smallPrint && <p className="text-[0.8125rem] whitespace-pre-line text-muted">{smallPrint}</p>}
      <div className="flex flex-wrap items-center justify-between gap-x-4 gap-y-2 border-t pt-4">
        <p className="text-muted">
          {requests > 0 ? `It bills ${formatCount(requests, 'request')} (${formatBytes(bytes)}) of ` : 'It belongs to '}
          <Link className="link" prefetch={false} href={`/${side}/licenses/${license_id}`}>
            this license
          </Link>
          .
        </p>
        {requests > 0 && (
          <DownloadLink size="sm" href={`${documents}/events.csv`}>
            Requests as CSV
          </DownloadLink>
        )}
      </div>
    </Card>
  )
}

function Party({ term, party }: { term: string; party: Seller | Buyer }): ReactNode {
  const { name, address, tax_id, email } = party
  return (
    <div className="min-w-0">
      <dt className="text-xs text-muted">{term}</dt>
      <dd className="font-medium">{name}</dd>
      <dd className="whitespace-pre-line text-muted">
        {[address, tax_id && `Tax id ${tax_id}`, email].filter(Boolean).join('\n')}
      </dd>
    </div>
  )
}
