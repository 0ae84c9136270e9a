import { requireLicenseAccess } from '@/lib/licensing/access'
import { notifyCustomer, notifyStaff } from '@/lib/licensing/notices'
import { memberRoleOf, requireStaff } from '@/lib/platform/caller'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import type { Prisma } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { askForAnswer, auditLink, timeToAnswer, withdrawDemands } from './audit-notices'
import {
  AUDIT_PARTS,
  type AuditEntryView,
  type AuditRow,
  type AuditView,
  answerInput,
  closeAuditInput,
  FINDING_WORDS,
  openAuditInput,
  questionInput,
  toAuditView,
} from './audit-schemas'
import { getAudit } from './audits'
import { beginAudit, lockRunningLicense, logStep } from './opening'

const STANDINGS = { open: 'waits for an answer', answered: 'has been answered', closed: 'is closed' }

/** Outside the schedule, whatever the contract's frequency. */
export async function openAudit(context: Context, licenseId: string, input?: unknown): Promise<AuditView> {
  requireStaff(context.caller, 'admin')
  const { id } = await requireLicenseAccess(context, licenseId, 'admin')
  const { note } = parseInput(openAuditInput, input ?? {})
  return change(context, async (step) => {
    if (!(await lockRunningLicense(step, id)))
      throw new WayleaveError('conflict', 'This license has not started, or has ended, so it cannot be audited.')
    const waiting = await step.tx.complianceAudit.findFirst({ where: { licenseId: id, status: 'open' } })
    if (waiting)
      throw new WayleaveError('conflict', `An audit of this license, ${waiting.id}, still waits for an answer.`)
    return toAuditView(await beginAudit(step, id, { scheduledFor: null, note }), step.at.getTime())
  })
}

/** By a member of the lab. Staff cannot, because the answer is the lab's own word. */
export async function answerAudit(context: Context, auditId: string, input: unknown): Promise<AuditView> {
  const { caller } = context
  const { id, customer_id, terms } = await getAudit(context, auditId)
  if (caller.kind !== 'user' || !memberRoleOf(caller, customer_id))
    throw new WayleaveError('forbidden', 'Only a member of the lab can answer its audit.')
  const given = parseInput(answerInput, input)
  const statements = terms.flatMap(({ key }) => given.statements.find(({ term }) => term === key) ?? [])
  if (statements.length !== terms.length || given.statements.length !== terms.length)
    throw fieldError('statements', `Give one statement for each of: ${terms.map(({ key }) => key).join(', ')}.`)

  return change(context, async (step) => {
    const entry = { kind: 'answered', by: caller.email, text: given.text, statements } as const
    const audit = await advance(step, id, ['open'], entry, { status: 'answered', answeredAt: step.at, remindAt: null })
    await logStep(step, audit, 'answered', 'Answered')
    const { name } = audit.license.customer
    const broken = terms.filter((_, index) => statements[index]?.answer === 'not_complied').map(({ label }) => label)
    await notifyStaff(step, {
      subject: `${name} has answered its audit`,
      paragraphs: [
        `${name} has answered the audit of its ${audit.planName} license.`,
        broken.length > 0 ? `It states that it has not complied with: ${broken.join(', ')}.` : null,
        `Close it, or send it back with a question:\n${auditLink(step, 'admin', audit)}`,
      ],
    })
    return toAuditView(audit, step.at.getTime())
  })
}

/** The lab gets the whole time to answer again. Its earlier answer is kept. */
export async function sendAuditBack(context: Context, auditId: string, input: unknown): Promise<AuditView> {
  requireStaff(context.caller, 'admin')
  const { id } = await getAudit(context, auditId)
  const { question } = parseInput(questionInput, input)
  return change(context, async (step) => {
    const data = { status: 'open', answeredAt: null, ...timeToAnswer(step.at) } as const
    const audit = await advance(step, id, ['answered'], { kind: 'sent_back', text: question }, data)
    await logStep(step, audit, 'sent_back', 'Sent back')
    const subject = `A question about the audit of your ${audit.planName} license`
    await askForAnswer(step, audit, subject, `The publisher has read your answer, and asks:\n${question}`)
    return toAuditView(audit, step.at.getTime())
  })
}

/** For good. No finding changes the license by itself. */
export async function closeAudit(context: Context, auditId: string, input: unknown): Promise<AuditView> {
  requireStaff(context.caller, 'admin')
  const { id } = await getAudit(context, auditId)
  const { finding, note } = parseInput(closeAuditInput, input)
  return change(context, async (step) => {
    const data = { status: 'closed', closedAt: step.at, finding, remindAt: null } as const
    const audit = await advance(step, id, ['open', 'answered'], { kind: 'closed', text: note }, data)
    if (finding === 'unanswered' && audit.answeredAt) throw fieldError('finding', 'The lab has answered.', 'conflict')
    if (finding === 'unanswered' && audit.dueAt > step.at)
      throw fieldError('finding', 'The lab still has time to answer.', 'conflict')
    await logStep(step, audit, 'closed', 'Closed')
    await notifyCustomer(step, audit.license.customer.id, {
      subject: `The audit of your ${audit.planName} license is closed`,
      paragraphs: [
        `The publisher's finding: ${FINDING_WORDS[finding]}.`,
        note || null,
        auditLink(step, 'dashboard', audit),
      ],
    })
    return toAuditView(audit, step.at.getTime())
  })
}

/** Moves the audit on if its status is one of `from`, and adds the entry. Of two who try at once, one is refused. */
async function advance(
  step: Change,
  id: string,
  from: AuditRow['status'][],
  entry: Pick<AuditEntryView, 'kind' | 'text'> & Partial<AuditEntryView>,
  data: Prisma.ComplianceAuditUpdateManyMutationInput,
): Promise<AuditRow> {
  const { tx, at } = step
  const { count } = await tx.complianceAudit.updateMany({ where: { id, status: { in: from } }, data })
  const audit = await tx.complianceAudit.findUniqueOrThrow({ where: { id }, include: AUDIT_PARTS })
  if (count === 0) throw new WayleaveError('conflict', `This audit ${STANDINGS[audit.status]}.`)
  await withdrawDemands(step, audit)
  const entries = [...(audit.entries as AuditEntryView[]), { at: at.toISOString(), by: null, statements: [], ...entry }]
  return tx.complianceAudit.update({ where: { id }, data: { entries }, include: AUDIT_PARTS })
}
