import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { CheckoutReturn, checkoutStatusIn } from '@/components/billing/checkout-return'
import { CreditNotesCard } from '@/components/billing/credit-notes-card'
import { InvoiceSheet } from '@/components/billing/invoice-sheet'
import { InvoiceStanding } from '@/components/billing/invoice-standing'
import { INVOICE_KIND_LABELS, InvoiceStatusBadge } from '@/components/billing/invoice-status'
import { PaymentsTable } from '@/components/billing/payments-table'
import { StatementCard } from '@/components/evidence/statement-card'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { getInvoice } from '@/lib/billing/invoices/invoices'
import { getPayLink } from '@/lib/billing/payments/pay-link'
import { getBillingProfile } from '@/lib/billing/profile'
import { requireLab } from '@/lib/identity/request-context'
import { memberRoleOf } from '@/lib/platform/caller'
import { HowToPay } from './how-to-pay'

export const metadata = { title: 'Invoice' }

export default async function InvoicePage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await requireLab()
  const invoice = await orNotFound(getInvoice(context, (await params).id))
  const { id, number, kind, status, customer_id, customer_name, payments } = invoice
  // Staff who also belong to a lab may read any invoice, but only a lab's own people pay it here.
  if (!memberRoleOf(context.caller, customer_id)) redirect(`/admin/invoices/${id}`)
  const query = await readQuery(searchParams)
  const isConfirming = (await checkoutStatusIn(context, query)) === 'open'
  return (
    <>
      <PageHeader
        title={number}
        badge={<InvoiceStatusBadge invoice={invoice} />}
        description={`${customer_name} · ${INVOICE_KIND_LABELS[kind]}`}
        back={{ href: '/dashboard/invoices', label: 'Invoices' }}
        actions={status === 'open' && <AutoRefresh />}
      />
      <CheckoutReturn context={context} query={query} />
      <InvoiceStanding context={context} invoice={invoice} side="dashboard" />
      {status === 'open' && !isConfirming && (
        <HowToPay
          invoice={invoice}
          profile={await getBillingProfile(context, customer_id)}
          payLink={(await getPayLink(context, id)).url}
        />
      )}
      <InvoiceSheet invoice={invoice} side="dashboard" />
      <StatementCard context={context} invoice={invoice} />
      {payments.length > 0 && (
        <Card flush title="Payments">
          <PaymentsTable payments={payments} side="dashboard" />
        </Card>
      )}
      <CreditNotesCard notes={invoice.credit_notes} />
    </>
  )
}
