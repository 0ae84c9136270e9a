import { documentPdf } from '@/lib/documents/documents'
import { attachedDocument, documentPath } from '@/lib/documents/links'
import { HOUR_MS, SECOND_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import type { Mail, Mailer } from '@/lib/platform/mailer'
import { reasonOf } from '@/lib/platform/outage'
import { SEND_LIMIT_MS } from './mailer'

/** With the pauses below, about five days. */
export const MAX_ATTEMPTS = 30
const FIRST_PAUSE_MS = 5 * SECOND_MS
const LONGEST_PAUSE_MS = 6 * HOUR_MS
/** A notice is one worker's for this long. If that worker dies, another then sends it. */
export const CLAIM_MS = 4 * SEND_LIMIT_MS

interface Notice {
  id: string
  recipient: string
  subject: string
  body: string
  attachment: string | null
  attempts: number
}

/** Sends the notices that are due, oldest first, until there is none or `stopping` aborts. */
export async function deliverOutbox(services: Services, stopping?: AbortSignal): Promise<void> {
  const { mailer } = services
  if (!mailer) return
  while (!stopping?.aborted) {
    const notice = await claimNext(services)
    if (!notice) return
    await deliver(services, mailer, notice)
  }
}

async function claimNext({ pool, now }: Services): Promise<Notice | undefined> {
  const { rows } = await pool.query<Notice>(
    `UPDATE outbox_messages SET attempts = attempts + 1, retry_at = $2
     WHERE id = (SELECT id FROM outbox_messages
                 WHERE sent_at IS NULL AND attempts < $3 AND (retry_at IS NULL OR retry_at <= $1)
                 ORDER BY created_at, id LIMIT 1 FOR UPDATE SKIP LOCKED)
     RETURNING id, recipient, subject, body, attachment, attempts`,
    [new Date(now()), new Date(now() + CLAIM_MS), MAX_ATTEMPTS],
  )
  return rows[0]
}

/** A document that cannot be rendered must not hold up its mail, which then links to it instead. */
async function compose(services: Services, { id, recipient, subject, body, attachment }: Notice): Promise<Mail> {
  const mail = { to: recipient, subject, text: body }
  const document = attachedDocument(attachment)
  if (!document) return mail
  try {
    return { ...mail, attachment: await documentPdf(asSystem(services), document) }
  } catch (error) {
    services.log.error({ id, attachment, reason: reasonOf(error) }, 'a document was not attached')
    const link = `${services.config.portalUrl}${documentPath(document.kind, document.id, 'html')}`
    return { ...mail, text: `${body}\nThe PDF could not be attached. The document is here:\n${link}\n` }
  }
}

async function deliver(services: Services, mailer: Mailer, notice: Notice): Promise<void> {
  const { db, log, now } = services
  const { id, attempts } = notice
  const mail = await compose(services, notice)
  // A payment withdraws the notices that ask for it, and may do so at any moment from the claim on.
  if ((await db.outboxMessage.count({ where: { id } })) === 0) return
  const data = await mailer.send(mail).then(
    () => ({ sentAt: new Date(now()), retryAt: null, lastError: null }),
    (error: unknown) => {
      const reason = reasonOf(error).replaceAll('\0', '').slice(0, 500)
      log.warn({ id, attempts, reason }, 'a notice was not sent')
      if (attempts >= MAX_ATTEMPTS) return { retryAt: null, lastError: `Given up: ${reason}` }
      const pauseMs = Math.min(FIRST_PAUSE_MS * 2 ** (attempts - 1), LONGEST_PAUSE_MS)
      return { retryAt: new Date(now() + pauseMs), lastError: reason }
    },
  )
  await db.outboxMessage.updateMany({ where: { id }, data })
}
