import { noticeTime, notifyCustomer } from '@/lib/licensing/notices'
import type { Change } from '@/lib/platform/change'
import type { Invoice, Payment } from '@/lib/platform/generated/client'
import { formatMicros } from '@/lib/pricing/money'
import { payLinkOf } from '../payments/pay-link-offer'
import { providerLabel } from '../providers/labels'
import type { Seller } from './parties'

export function invoiceLink(portalUrl: string, invoiceId: string): string {
  return `${portalUrl}/dashboard/invoices/${invoiceId}`
}

/** Notices with this topic ask for payment, and are dropped unsent once there is nothing to pay. */
export function demandTopic(invoiceId: string): string {
  return `unpaid ${invoiceId}`
}

export function invoiceAttachment(invoiceId: string): string {
  return `invoice:${invoiceId}`
}

export function bankParagraph({ seller, number }: Invoice): string | null {
  const { bank_instructions } = seller as Seller
  return bank_instructions ? `To pay by bank transfer, give ${number} as the reference:\n${bank_instructions}` : null
}

export async function payParagraph(step: Change, invoice: Invoice): Promise<string | null> {
  const link = await payLinkOf(step, invoice)
  return (
    link &&
    `Pay it through ${providerLabel(link.provider)}. This link needs no sign-in, and works until the invoice is paid:\n${link.url}`
  )
}

/** How an invoice is to be paid: `card` names the saved card that will be charged. */
export type Collection = { by: 'payer' } | { by: 'card'; card: string } | { by: 'checkout' }

export async function mailInvoice(step: Change, invoice: Invoice, collection: Collection): Promise<void> {
  const { id, number, currency, customerId } = invoice
  const isAsking = invoice.status === 'open' && collection.by === 'payer'
  return notifyCustomer(step, customerId, {
    subject: `Invoice ${number} for ${formatMicros(invoice.totalMicros, currency)}`,
    attachment: invoiceAttachment(id),
    paragraphs: [
      `Invoice ${number} comes to ${formatMicros(invoice.totalMicros, currency)}. ${rewardsPart(invoice)}${whatNext(invoice, collection)}`,
      isAsking ? await payParagraph(step, invoice) : null,
      isAsking ? bankParagraph(invoice) : null,
      `Its lines, and the requests behind them:\n${invoiceLink(step.config.portalUrl, id)}`,
    ],
  })
}

function rewardsPart({ rewardsMicros, currency }: Invoice): string {
  if (rewardsMicros > 0n) return `Your rewards have paid ${formatMicros(rewardsMicros, currency)} of it. `
  return rewardsMicros < 0n ? `${formatMicros(-rewardsMicros, currency)} of it goes back to your rewards. ` : ''
}

function whatNext(invoice: Invoice, collection: Collection): string {
  const { status, dueMicros, totalMicros, rewardsMicros, carriedMicros, dueAt, currency } = invoice
  if (status === 'carried') return 'That is too little to collect, so it will be added to your next invoice.'
  if (totalMicros < rewardsMicros)
    return `${rewardsMicros < 0n ? 'The other' : 'That'} credit comes off this license's unpaid invoices. The rest goes to your balance, for your next invoice.`
  if (status !== 'open') return 'There is nothing to pay.'
  const due = formatMicros(dueMicros, currency)
  const rest =
    carriedMicros > 0n ? ` The odd ${formatMicros(carriedMicros, currency)} will be added to your next invoice.` : ''
  if (collection.by === 'checkout') return `You paid at checkout, and the receipt follows.${rest}`
  return collection.by === 'card'
    ? `${due} will be charged to your ${collection.card}.${rest}`
    : `Please pay ${due} by ${noticeTime(dueAt)}.${rest}`
}

export async function mailReceipt(step: Change, payment: Payment, invoice: Invoice | null): Promise<void> {
  const money = (micros: bigint): string => formatMicros(micros, payment.currency)
  const paid = money(payment.amountMicros)
  const lot = invoice && (await step.tx.rewardLot.findUnique({ where: { invoiceId: invoice.id } }))
  return notifyCustomer(step, payment.customerId, {
    subject: invoice ? `Receipt for ${paid}, invoice ${invoice.number}` : `Receipt for ${paid}`,
    attachment: `receipt:${payment.id}`,
    paragraphs: [
      `Thank you. We have received ${paid}${invoice ? ` for invoice ${invoice.number}` : ''}.`,
      invoice?.status === 'open' ? `${money(invoice.dueMicros)} of it is still to pay.` : null,
      invoice && (await payParagraph(step, invoice)),
      payment.surplusMicros > 0n
        ? `${money(payment.surplusMicros)} was more than you owed. It is in your balance, and comes off your next invoice.`
        : null,
      lot?.earnedMicros
        ? `The invoice has earned you ${money(lot.earnedMicros)} in rewards, available from ${noticeTime(lot.availableAt)}.`
        : null,
      invoice ? invoiceLink(step.config.portalUrl, invoice.id) : `${step.config.portalUrl}/dashboard/billing`,
    ],
  })
}
