import { ReceiptText } from 'lucide-react'
import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { withQuery } from '@/components/ui/query'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import type { Context } from '@/lib/platform/context'
import { InvoicesTable } from './invoices-table'
import type { Side } from './side'

const SHOWN_ROWS = 5

interface InvoicesCardProps {
  context: Context
  side: Side
  licenseId?: string
  customerId?: string
}

/** The latest invoices of a license or a customer, and the way to all of them. */
export async function InvoicesCard({ context, side, licenseId, customerId }: InvoicesCardProps): Promise<ReactNode> {
  const scope = { license_id: licenseId, customer_id: customerId }
  const { data: invoices } = await listInvoices(context, { ...scope, limit: SHOWN_ROWS })
  const all = withQuery(`/${side}/invoices`, side === 'admin' ? scope : { license_id: licenseId })
  return (
    <Card
      flush
      title="Invoices"
      actions={
        invoices.length > 0 && (
          <ButtonLink size="sm" href={all}>
            All invoices
          </ButtonLink>
        )
      }
    >
      {invoices.length > 0 ? (
        <InvoicesTable invoices={invoices} side={side} />
      ) : (
        <EmptyState icon={ReceiptText} title="No invoices yet">
          A base fee is invoiced when its period starts, and usage when its month ends.
        </EmptyState>
      )}
    </Card>
  )
}
