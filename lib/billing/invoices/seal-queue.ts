import type { Change } from '@/lib/platform/change'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Draft } from '../draft'
import { invoiceAttachment } from './mail'

/** An invoice of up to this many requests is sealed in a moment, by whoever first needs its seal. */
export const SMALL_INVOICE_REQUESTS = 20_000
const LONGEST_MAIL_WAIT_MS = HOUR_MS

/** Sealing reads every event, so it happens later, outside the lock. A large invoice's mail waits for it. */
export async function queueSeal({ tx, at }: Change, invoiceId: string, { usage }: Draft): Promise<void> {
  const requests = usage.reduce((sum, part) => sum + part.requests, 0)
  await tx.pendingSeal.create({ data: { invoiceId, requests, attemptAt: at } })
  if (requests <= SMALL_INVOICE_REQUESTS) return
  await tx.outboxMessage.updateMany({
    where: { sentAt: null, attachment: invoiceAttachment(invoiceId) },
    data: { retryAt: new Date(at.getTime() + LONGEST_MAIL_WAIT_MS) },
  })
}

/** SQL that lets an invoice's mail go. `attachment` is the placeholder of its attachment's name. */
export function releaseMailSql(attachment: `$${number}`): string {
  return `UPDATE outbox_messages SET retry_at = NULL
    WHERE sent_at IS NULL AND attachment = ${attachment} AND attempts = 0 AND retry_at IS NOT NULL`
}
