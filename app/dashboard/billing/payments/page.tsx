import { Banknote } from 'lucide-react'
import type { ReactNode } from 'react'
import { PaymentsTable } from '@/components/billing/payments-table'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listPayments } from '@/lib/billing/payments/payments'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Payments' }

export default async function PaymentsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  return (
    <>
      <PageHeader title="Payments" back={{ href: '/dashboard/billing', label: 'Billing' }} />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listPayments(context, { ...query, customer_id: customer.id })}
        search="Search by invoice or reference"
        empty={
          <EmptyState icon={Banknote} title="No payments yet">
            Pay an invoice, and its receipt appears here.
          </EmptyState>
        }
      >
        {(payments) => <PaymentsTable payments={payments} side="dashboard" showsInvoice />}
      </List>
    </>
  )
}
