import { Banknote } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { PaymentsTable } from '@/components/billing/payments-table'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { listPayments } from '@/lib/billing/payments/payments'
import { methodLabel, PROVIDER_NAMES } from '@/lib/billing/providers/labels'
import { customerFilter } from '../choices'
import { panelPage } from '../panel-page'
import { PaymentControls } from './payment-controls'

export const metadata: Metadata = { title: 'Payments' }

const METHODS = optionsOf(Object.fromEntries(PROVIDER_NAMES.map((name) => [name, methodLabel(name)])))

export default async function PaymentsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <PageHeader title="Payments" description="The money that came in, with its refunds and disputes." />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listPayments(context, query)}
        search="Search by invoice or reference"
        filters={[
          { name: 'provider', label: 'Paid by', all: 'Any way of paying', options: METHODS },
          { name: 'disputed', label: 'Disputes', all: 'Disputed or not', options: optionsOf({ true: 'In dispute' }) },
          {
            name: 'refund_in_doubt',
            label: 'Refunds',
            all: 'Any refunds',
            options: optionsOf({ true: 'Refund in doubt' }),
          },
          await customerFilter(context),
        ]}
        empty={
          <EmptyState icon={Banknote} title="No payments yet">
            A payment through Stripe or AirPay appears by itself. When a transfer reaches your bank, open its invoice
            and mark it paid.
          </EmptyState>
        }
      >
        {(payments) => (
          <PaymentsTable
            payments={payments}
            side="admin"
            showsCustomer
            showsInvoice
            control={(payment) => canEdit && <PaymentControls payment={payment} />}
          />
        )}
      </List>
    </>
  )
}
