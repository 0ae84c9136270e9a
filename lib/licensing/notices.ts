import type { Change, OutboxNotice } from '@/lib/platform/change'

export interface Notice extends Omit<OutboxNotice, 'to' | 'text'> {
  /** Null ones are left out. */
  paragraphs: (string | null)[]
}

// Notices link to the dashboard, and signing up from there would make a second customer.
const NO_MEMBERS =
  'Nobody can sign in for you yet. Ask the publisher for an invitation: signing up makes a separate lab, without this license.'

/** To the customer's contact address and to each of its owners, unless it has been erased. */
export async function notifyCustomer(step: Change, customerId: string, notice: Notice): Promise<void> {
  const owners = await step.tx.user.findMany({
    where: { memberships: { some: { customerId, role: 'owner' } } },
    select: { email: true },
  })
  const customer = await step.tx.customer.findUniqueOrThrow({ where: { id: customerId } })
  if (customer.erasedAt) return
  const hasMembers = owners.length > 0 || (await step.tx.membership.count({ where: { customerId } })) > 0
  const paragraphs = [...notice.paragraphs, hasMembers ? null : NO_MEMBERS]
  await send(step, [customer.email, ...owners.map(({ email }) => email)], { ...notice, paragraphs })
}

export function notifyPerson(step: Change, email: string, notice: Notice): Promise<void> {
  return send(step, [email], notice)
}

/** To the staff who can act on it. An install run through the API alone has none, so then to the contact address. */
export async function notifyStaff(step: Change, notice: Notice): Promise<void> {
  const staff = await step.tx.user.findMany({
    where: { staffRole: { in: ['owner', 'admin'] } },
    select: { email: true },
  })
  const recipients = staff.map(({ email }) => email)
  const publisher = await step.tx.publisher.findFirst({ select: { contactEmail: true } })
  if (recipients.length === 0 && publisher?.contactEmail) recipients.push(publisher.contactEmail)
  await send(step, recipients, notice)
}

async function send(step: Change, recipients: string[], { subject, paragraphs, ...rest }: Notice): Promise<void> {
  const publisher = await step.tx.publisher.findFirst({ select: { name: true } })
  const text = `${paragraphs.filter((paragraph) => paragraph !== null).join('\n\n')}\n`
  for (const to of new Set(recipients)) {
    await step.notify({ to, subject: publisher ? `${publisher.name}: ${subject}` : subject, text, ...rest })
  }
}

export function licenseLink(portalUrl: string, licenseId: string): string {
  return `${portalUrl}/dashboard/licenses/${licenseId}`
}

/** `2030-01-31 at 12:00 UTC`. */
export function noticeTime(time: Date): string {
  return `${time.toISOString().slice(0, 16).replace('T', ' at ')} UTC`
}
