import type { ReactNode } from 'react'
import { BalanceCard } from '@/components/billing/balance-card'
import { CheckoutReturn } from '@/components/billing/checkout-return'
import { InvoicesCard } from '@/components/billing/invoices-card'
import { InvoicesTable } from '@/components/billing/invoices-table'
import { LimitNotices } from '@/components/billing/limit-notices'
import { PaymentsTable } from '@/components/billing/payments-table'
import { UnpaidNotice } from '@/components/billing/unpaid-notice'
import { liveLicenses } from '@/components/dashboard/own-licenses'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'
import { listPayments } from '@/lib/billing/payments/payments'
import { getBillingProfile } from '@/lib/billing/profile'
import { requireLab } from '@/lib/identity/request-context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { formatMicros, toMicros } from '@/lib/pricing/money'
import { DetailsCard } from './details-card'
import { MonthCard } from './month-card'

export const metadata = { title: 'Billing' }

const SHOWN_PAYMENTS = 5

/** Each currency by itself: "$2,565.00 and €40.00". */
function sumDue(invoices: InvoiceView[]): string {
  const sums = new Map<string, bigint>()
  for (const { currency, due } of invoices) sums.set(currency, (sums.get(currency) ?? 0n) + toMicros(due))
  return [...sums].map(([currency, micros]) => formatMicros(micros, currency)).join(' and ')
}

export default async function BillingPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const scope = { customer_id: customer.id }
  const [profile, open, payments, licenses] = await Promise.all([
    getBillingProfile(context, customer.id),
    listInvoices(context, { ...scope, status: 'open', limit: MAX_PAGE_SIZE }),
    listPayments(context, { ...scope, limit: SHOWN_PAYMENTS }),
    liveLicenses(context, customer.id),
  ])
  return (
    <>
      <PageHeader title="Billing" description={open.total === 0 && 'Nothing is due.'} />
      <CheckoutReturn context={context} query={await readQuery(searchParams)} />
      <UnpaidNotice context={context} customerId={customer.id} />
      <LimitNotices context={context} licenses={licenses} />
      {open.total > 0 && (
        <Card flush title={`${sumDue(open.data)} to pay`} description="Open an invoice to pay it.">
          <InvoicesTable label="Invoices to pay" invoices={open.data} side="dashboard" />
        </Card>
      )}
      <MonthCard context={context} licenses={licenses} />
      <InvoicesCard context={context} side="dashboard" customerId={customer.id} />
      {payments.total > 0 && (
        <Card
          flush
          title="Payments"
          actions={
            <ButtonLink size="sm" href="/dashboard/billing/payments">
              All payments
            </ButtonLink>
          }
        >
          <PaymentsTable payments={payments.data} side="dashboard" showsInvoice />
        </Card>
      )}
      <CardColumns>
        <DetailsCard profile={profile} name={customer.name} isOwner={customer.role === 'owner'} />
        <BalanceCard context={context} profile={profile} side="dashboard" />
      </CardColumns>
    </>
  )
}
