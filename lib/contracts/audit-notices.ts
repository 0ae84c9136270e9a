import { noticeTime, notifyCustomer, notifyStaff } from '@/lib/licensing/notices'
import type { Change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import { AUDIT_PARTS, type AuditRow } from './audit-schemas'
import { ANSWER_DAYS } from './terms'

const REMINDER_DAYS_BEFORE = 7

/** The time that a lab gets from `at`, for a new audit or for a question. */
export function timeToAnswer(at: Date): { dueAt: Date; remindAt: Date } {
  const dueMs = at.getTime() + ANSWER_DAYS * DAY_MS
  return { dueAt: new Date(dueMs), remindAt: new Date(dueMs - REMINDER_DAYS_BEFORE * DAY_MS) }
}

export function auditLink({ config }: Change, side: 'admin' | 'dashboard', { id }: AuditRow): string {
  return `${config.portalUrl}/${side}/audits/${id}`
}

function demandTopic({ id }: AuditRow): string {
  return `unanswered ${id}`
}

/** Drops the unsent notices that ask for an answer, or say that there is none. */
export async function withdrawDemands({ tx }: Change, audit: AuditRow): Promise<void> {
  await tx.outboxMessage.deleteMany({ where: { topic: demandTopic(audit), sentAt: null } })
}

export function askForAnswer(
  step: Change,
  audit: AuditRow,
  subject: string,
  ...paragraphs: (string | null)[]
): Promise<void> {
  const when = audit.dueAt > step.at ? `by ${noticeTime(audit.dueAt)}` : 'now'
  return notifyCustomer(step, audit.license.customer.id, {
    subject,
    topic: demandTopic(audit),
    paragraphs: [...paragraphs, `Please answer it ${when}:\n${auditLink(step, 'dashboard', audit)}`],
  })
}

/** A reminder a week before the due date, and word to both sides on it. After downtime, only the later is sent. */
export async function remind(step: Change, id: string): Promise<void> {
  const { tx, at } = step
  // Taking the row first makes a second worker, or an answer, wait for this one.
  const { count } = await tx.complianceAudit.updateMany({
    where: { id, status: 'open', remindAt: { lte: at } },
    data: { remindAt: null },
  })
  if (count === 0) return
  const audit = await tx.complianceAudit.findUniqueOrThrow({ where: { id }, include: AUDIT_PARTS })
  const { planName, dueAt, license } = audit
  const subject = `The audit of your ${planName} license`
  if (dueAt > at) {
    await tx.complianceAudit.update({ where: { id }, data: { remindAt: dueAt } })
    return askForAnswer(step, audit, `${subject} is due on ${noticeTime(dueAt)}`, `${subject} waits for your answer.`)
  }

  await askForAnswer(step, audit, `${subject} is overdue`, `${subject} was due on ${noticeTime(dueAt)}.`)
  const { id: customerId, name } = license.customer
  const summary = `${name} has not answered the audit of its ${planName} license, which was due on ${noticeTime(dueAt)}.`
  await step.audit({
    action: 'audit.overdue',
    subjectId: audit.licenseId,
    customerId,
    summary,
    details: { audit_id: id },
  })
  await notifyStaff(step, {
    subject: `The audit of ${name} is overdue`,
    topic: demandTopic(audit),
    paragraphs: [summary, `Its keys go on working unless you suspend the license.\n${auditLink(step, 'admin', audit)}`],
  })
}
