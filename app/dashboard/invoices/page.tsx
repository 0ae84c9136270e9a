import { ReceiptText } from 'lucide-react'
import type { ReactNode } from 'react'
import { INVOICE_STATUS_FILTER, toInvoiceQuery } from '@/components/billing/invoice-status'
import { InvoicesTable } from '@/components/billing/invoices-table'
import { scopeFilters } from '@/components/dashboard/own-licenses'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Invoices' }

export default async function InvoicesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  return (
    <>
      <PageHeader title="Invoices" description="Open one to see how each line was worked out, or to pay it." />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listInvoices(context, { ...toInvoiceQuery(query), customer_id: customer.id })}
        search="Search by number"
        filters={[INVOICE_STATUS_FILTER, ...(await scopeFilters(context, customer.id))]}
        empty={
          <EmptyState icon={ReceiptText} title="No invoices yet">
            They appear here, and come by mail, once you hold a plan that has a price.
          </EmptyState>
        }
      >
        {(invoices) => <InvoicesTable invoices={invoices} side="dashboard" />}
      </List>
    </>
  )
}
