import { noticeTime, notifyCustomer, notifyStaff } from '@/lib/licensing/notices'
import type { Change } from '@/lib/platform/change'
import { formatMicros } from '@/lib/pricing/money'
import { demandTopic, invoiceLink, payParagraph } from '../invoices/mail'
import type { ChargeRow } from './charge-order'

function summaryOf({ invoice, amountMicros }: ChargeRow): string {
  return `${formatMicros(amountMicros, invoice.currency)} for invoice ${invoice.number} could not be charged to the card of ${invoice.customer.name}.`
}

function warningOf({ at }: Change, { invoice: { blocksAt } }: ChargeRow): string | null {
  return blocksAt && blocksAt > at
    ? `Unless the invoice is paid by ${noticeTime(blocksAt)}, your keys will be refused with 402.`
    : null
}

export async function tellOfDecline(
  step: Change,
  charge: ChargeRow,
  reason: string,
  attemptAt: Date | null,
): Promise<void> {
  const { id, number, customerId } = charge.invoice
  const summary = summaryOf(charge)
  await step.audit({ action: 'payment.declined', subjectId: id, customerId, summary, details: { reason } })
  await notifyCustomer(step, customerId, {
    subject: `The payment for invoice ${number} failed`,
    topic: demandTopic(id),
    paragraphs: [
      `${summary} ${reason}`,
      attemptAt ? `It will be tried again on ${noticeTime(attemptAt)}.` : 'It will not be tried again.',
      warningOf(step, charge),
      `Pay it now, with this card or another:\n${invoiceLink(step.config.portalUrl, id)}`,
      await payParagraph(step, charge.invoice),
    ],
  })
}

/** The charge is over, and the invoice is still owed. */
export async function tellOfEnd(step: Change, charge: ChargeRow, reason: string): Promise<void> {
  const { id, number, customerId } = charge.invoice
  const { portalUrl } = step.config
  const summary = summaryOf(charge)
  await step.audit({ action: 'payment.cancelled', subjectId: id, customerId, summary, details: { reason } })
  await notifyCustomer(step, customerId, {
    subject: `Invoice ${number} will not be charged to your card`,
    topic: demandTopic(id),
    paragraphs: [
      `${summary} ${reason}`,
      warningOf(step, charge),
      `It is still to be paid:\n${invoiceLink(portalUrl, id)}`,
      await payParagraph(step, charge.invoice),
    ],
  })
  await notifyStaff(step, {
    subject: `Invoice ${number} will not be charged to a card`,
    paragraphs: [
      `${summary} ${reason}`,
      `The invoice is still open. Record a transfer when one comes, or void or credit it:\n${portalUrl}/admin/invoices/${id}`,
    ],
  })
}

export async function tellOfFault(step: Change, charge: ChargeRow, fault: string): Promise<void> {
  const { portalUrl } = step.config
  await notifyStaff(step, {
    subject: `The charge for invoice ${charge.invoice.number} is stuck`,
    paragraphs: [
      `${summaryOf(charge)} ${fault}`,
      `It is tried again every five minutes. The grace period runs meanwhile.\n${portalUrl}/admin/invoices/${charge.invoice.id}`,
      `${portalUrl}/admin/settings/${charge.provider}`,
    ],
  })
}
