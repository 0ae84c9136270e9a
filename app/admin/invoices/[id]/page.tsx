import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { CreditNotesCard } from '@/components/billing/credit-notes-card'
import { InvoiceSheet } from '@/components/billing/invoice-sheet'
import { InvoiceStanding } from '@/components/billing/invoice-standing'
import { INVOICE_KIND_LABELS, InvoiceStatusBadge } from '@/components/billing/invoice-status'
import { PayLink } from '@/components/billing/pay-link'
import { PaymentsTable } from '@/components/billing/payments-table'
import { StatementCard } from '@/components/evidence/statement-card'
import { ActionButton } from '@/components/forms/action-button'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { getInvoice } from '@/lib/billing/invoices/invoices'
import { getPayLink } from '@/lib/billing/payments/pay-link'
import { panelPage } from '../../panel-page'
import { PaymentControls } from '../../payments/payment-controls'
import { retrySealAction } from '../actions'
import { InvoiceControls } from '../invoice-controls'

export const metadata: Metadata = { title: 'Invoice' }

export default async function InvoicePage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const invoice = await orNotFound(getInvoice(context, (await params).id))
  const { id, number, kind, customer_id, customer_name, payments } = invoice
  const { url: payLink } = await getPayLink(context, id)
  return (
    <>
      <PageHeader
        title={number}
        badge={<InvoiceStatusBadge invoice={invoice} />}
        description={
          <>
            <Link className="link" prefetch={false} href={`/admin/customers/${customer_id}`}>
              {customer_name}
            </Link>{' '}
            · {INVOICE_KIND_LABELS[kind]} · <CopyText value={id} label="invoice id" />
          </>
        }
        back={{ href: '/admin/invoices', label: 'Invoices' }}
        actions={
          <>
            <ButtonLink href={`/admin/audit?subject_id=${id}`}>History</ButtonLink>
            {canEdit && <InvoiceControls invoice={invoice} />}
          </>
        }
      />
      <InvoiceStanding context={context} invoice={invoice} side="admin" />
      <InvoiceSheet invoice={invoice} side="admin" />
      {payLink && (
        <Card title="Link to pay">
          <PayLink url={payLink} />
        </Card>
      )}
      <StatementCard
        context={context}
        invoice={invoice}
        retry={canEdit && <ActionButton action={retrySealAction.bind(null, id)}>Try again</ActionButton>}
      />
      {payments.length > 0 && (
        <Card flush title="Payments">
          <PaymentsTable
            payments={payments}
            side="admin"
            control={(payment) => canEdit && <PaymentControls payment={payment} />}
          />
        </Card>
      )}
      <CreditNotesCard notes={invoice.credit_notes} />
    </>
  )
}
