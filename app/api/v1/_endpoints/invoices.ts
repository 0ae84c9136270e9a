import { createCreditNote, creditNoteInput } from '@/lib/billing/invoices/credit-notes'
import { getInvoice, listInvoices } from '@/lib/billing/invoices/invoices'
import { creditNoteView, invoiceDetailView, invoiceQuery, invoiceView } from '@/lib/billing/invoices/schemas'
import { voidInput, voidInvoice } from '@/lib/billing/invoices/voiding'
import { getPayLink, payLinkView } from '@/lib/billing/payments/pay-link'
import { nextStepView, payInvoice } from '@/lib/billing/payments/paying'
import { getPayment, listPayments, recordTransfer, transferInput } from '@/lib/billing/payments/payments'
import { refundOutcomeInput, settleRefundInDoubt } from '@/lib/billing/payments/refund-sync'
import { refundInput, refundPayment } from '@/lib/billing/payments/refunds'
import { reversalInput, reverseTransfer } from '@/lib/billing/payments/reversal'
import { paymentQuery, paymentView } from '@/lib/billing/payments/schemas'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const invoiceEndpoints = [
  endpoint({
    route: 'GET /invoices',
    summary: 'List invoices',
    input: invoiceQuery,
    answer: listView(invoiceView),
    run: (context, { input }) => listInvoices(context, input),
  }),
  endpoint({
    route: 'GET /invoices/{id}',
    summary: 'Read an invoice, with its lines, payments and credit notes',
    answer: invoiceDetailView,
    run: (context, { params }) => getInvoice(context, params.id),
  }),
  endpoint({
    route: 'POST /invoices/{id}/payments',
    summary: 'Record a bank transfer: mark an invoice paid',
    input: transferInput,
    answer: paymentView,
    status: 201,
    run: (context, { params, input }) => recordTransfer(context, params.id, input),
  }),
  endpoint({
    route: 'POST /invoices/{id}/checkout',
    summary: "Open the provider's page on which an invoice is paid",
    answer: nextStepView,
    run: (context, { params }) => payInvoice(context, params.id),
  }),
  endpoint({
    route: 'GET /invoices/{id}/pay-link',
    summary: 'Read the lasting link at which anyone can pay an invoice, with no sign-in',
    answer: payLinkView,
    run: (context, { params }) => getPayLink(context, params.id),
  }),
  endpoint({
    route: 'POST /invoices/{id}/void',
    summary: 'Void an unpaid invoice, and perhaps issue it again',
    input: voidInput,
    answer: invoiceDetailView,
    run: (context, { params, input }) => voidInvoice(context, params.id, input),
  }),
  endpoint({
    route: 'POST /invoices/{id}/credit-notes',
    summary: 'Issue a credit note',
    input: creditNoteInput,
    answer: creditNoteView,
    status: 201,
    run: (context, { params, input }) => createCreditNote(context, params.id, input),
  }),
  endpoint({
    route: 'GET /payments',
    summary: 'List payments, with their refunds and disputes',
    input: paymentQuery,
    answer: listView(paymentView),
    run: (context, { input }) => listPayments(context, input),
  }),
  endpoint({
    route: 'GET /payments/{id}',
    summary: 'Read a payment',
    answer: paymentView,
    run: (context, { params }) => getPayment(context, params.id),
  }),
  endpoint({
    route: 'POST /payments/{id}/refunds',
    summary: 'Refund a payment',
    input: refundInput,
    answer: paymentView,
    status: 201,
    run: (context, { params, input }) => refundPayment(context, params.id, input),
  }),
  endpoint({
    route: 'POST /payments/{id}/refund-outcome',
    summary: 'Say whether a refund that is in doubt was made',
    input: refundOutcomeInput,
    answer: paymentView,
    run: (context, { params, input }) => settleRefundInDoubt(context, params.id, input),
  }),
  endpoint({
    route: 'POST /payments/{id}/reverse',
    summary: 'Undo a transfer that was recorded by mistake',
    input: reversalInput,
    answer: paymentView,
    run: (context, { params, input }) => reverseTransfer(context, params.id, input),
  }),
]
