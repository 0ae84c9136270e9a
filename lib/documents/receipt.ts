import { type Buyer, buyerOf, type Seller, sellerOf } from '@/lib/billing/invoices/parties'
import { requirePaymentAccess } from '@/lib/billing/payments/payments'
import type { PaymentRow } from '@/lib/billing/payments/schemas'
import { methodLabel } from '@/lib/billing/providers/labels'
import { loadBillingSettings } from '@/lib/billing/settings'
import type { Context } from '@/lib/platform/context'
import { formatMicros, sumOf } from '@/lib/pricing/money'
import { printDate } from './dates'
import { taxLabel } from './invoice'
import { type Content, type Mark, toParty } from './model'

/** Between the parties as its invoice names them. A payment with no invoice takes today's details. */
export async function receiptContent(context: Context, paymentId: string): Promise<Content> {
  const { db } = context
  const payment = await requirePaymentAccess(context, paymentId, 'viewer')
  const { customer, invoice } = await db.payment.findUniqueOrThrow({
    where: { id: payment.id },
    select: { customer: true, invoice: true },
  })
  const seller = invoice ? (invoice.seller as Seller) : await sellerOf(db, await loadBillingSettings(db))
  const buyer = invoice ? (invoice.buyer as Buyer) : buyerOf(customer)
  const money = (micros: bigint): string => formatMicros(micros, payment.currency)
  const amount = money(payment.amountMicros)
  const purpose = invoice
    ? {
        description: `Payment for invoice ${invoice.number}`,
        detail: `The invoice of ${printDate(invoice.issuedAt)} comes to ${money(invoice.totalMicros)}, of which ${taxLabel(invoice)} is ${money(invoice.taxMicros)}`,
      }
    : { description: 'Payment on account', detail: 'Added to your balance' }

  return {
    title: 'Receipt',
    reference: payment.id,
    date: payment.paidAt,
    mark: markOf(payment),
    facts: [
      { label: 'Payment', value: payment.id },
      { label: 'Date paid', value: printDate(payment.paidAt) },
      { label: 'Paid by', value: methodLabel(payment.provider) },
      ...(payment.reference ? [{ label: 'Reference', value: payment.reference }] : []),
      { label: 'Currency', value: payment.currency },
    ],
    parties: [toParty('Paid to', seller), toParty('Received from', buyer)],
    headline: `${amount} paid on ${printDate(payment.paidAt)}`,
    sections: [
      {
        kind: 'items',
        items: [{ ...purpose, period: '', amount }],
        sums: [{ label: 'Amount paid', amount, isStrong: true }],
      },
    ],
    footer: seller.footer,
  }
}

function markOf({ refunds, disputes, amountMicros, currency, reversedAt }: PaymentRow): Mark | null {
  if (reversedAt)
    return { label: 'Reversed', note: 'This payment was reversed, and no longer counts.', tone: 'warning' }
  const gone = [
    ...refunds.filter(({ status }) => status === 'succeeded'),
    ...disputes.filter(({ status }) => status === 'lost'),
  ]
  const goneMicros = sumOf(gone.map((one) => one.amountMicros))
  if (goneMicros === 0n) return null
  return {
    label: goneMicros < amountMicros ? 'Partly paid back' : 'Paid back',
    note: `${formatMicros(goneMicros, currency)} of this payment has since gone back to the payer.`,
    tone: 'warning',
  }
}
