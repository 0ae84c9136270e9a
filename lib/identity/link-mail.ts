import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { LinkPurpose } from '@/lib/platform/generated/client'
import type { Mailer } from '@/lib/platform/mailer'
import { reasonOf } from '@/lib/platform/outage'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { issueLink } from './links'

type MailedPurpose = Exclude<LinkPurpose, 'setup'>

// Nothing that a visitor typed goes into these: anyone can have one sent to anyone.
const WORDING: Record<MailedPurpose, { subject: string; lead: string; life: string }> = {
  sign_in: { subject: 'Your sign-in link', lead: 'Open this link to sign in', life: '15 minutes' },
  verify_email: {
    subject: 'Confirm your e-mail address',
    lead: 'Open this link to confirm your address',
    life: '24 hours',
  },
  reset_password: { subject: 'Reset your password', lead: 'Open this link to choose a new password', life: 'an hour' },
}

/** Mail that is on its way. The answer does not wait for it, or its timing would tell who has an account. */
export interface PendingMail {
  /** Never rejects: a failure goes to the log. */
  delivery: Promise<void>
}

export function requireMailer({ mailer }: Services): Mailer {
  if (!mailer) throw new WayleaveError('conflict', 'This portal sends no mail. Ask the publisher for help.')
  return mailer
}

export async function publisherName({ db, config }: Services): Promise<string> {
  const publisher = await db.publisher.findFirst({ select: { name: true } })
  return publisher?.name ?? new URL(config.portalUrl).host
}

export function countLinkRequest(context: Context, purpose: MailedPurpose, email: string): Promise<void> {
  return countAttempt(
    context,
    ['mail_by_address', networkOf(context.caller)],
    ['mail_by_recipient', `${purpose} ${email}`],
  )
}

/** Mails a link straight to the server, never by way of the outbox. Does nothing if the address has no account. */
export async function mailLink(
  services: Services,
  purpose: MailedPurpose,
  email: string,
  next?: string,
): Promise<void> {
  const user = await services.db.user.findUnique({ where: { email } })
  if (!user) return
  const { url } = await issueLink(services, { purpose, userId: user.id, isMailed: true })
  const { subject, lead, life } = WORDING[purpose]
  const publisher = await publisherName(services)
  await requireMailer(services).send({
    to: email,
    subject: `${subject} (${publisher})`,
    text: [
      `${lead} at the licensing portal of ${publisher}:`,
      next ? `${url}&${new URLSearchParams({ next }).toString()}` : url,
      `It works once, for ${life}. If you did not ask for it, ignore this mail.`,
    ].join('\n\n'),
  })
}

export function inBackground(services: Services, sending: Promise<void>): PendingMail {
  return { delivery: sending.catch((error: unknown) => logMailFailure(services, error)) }
}

export function logMailFailure({ log }: Services, error: unknown): void {
  log.error({ reason: reasonOf(error) }, 'a link could not be mailed')
}
