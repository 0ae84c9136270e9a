import { z } from 'zod'
import { flagField, idField, optionalProse, prose, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import { TERM_KEYS, type Term } from './terms'

export const AUDIT_STATUSES = ['open', 'answered', 'closed'] as const
export const ANSWERS = ['complied', 'not_complied', 'not_applicable'] as const
export const FINDINGS = ['compliant', 'not_compliant', 'unanswered', 'withdrawn'] as const
export type Finding = (typeof FINDINGS)[number]

export const FINDING_WORDS: Record<Finding, string> = {
  compliant: 'Compliant',
  not_compliant: 'Not compliant',
  unanswered: 'Not answered',
  withdrawn: 'Withdrawn',
}

const MAX_NOTE_LENGTH = 5000

export const openAuditInput = z.strictObject({
  note: optionalProse(MAX_NOTE_LENGTH).default('').describe('The lab reads this.'),
})

const statementInput = z
  .strictObject({
    term: z.enum(TERM_KEYS),
    answer: z.enum(ANSWERS, 'Choose an answer.'),
    comment: optionalProse(MAX_NOTE_LENGTH).default(''),
  })
  .refine(({ answer, comment }) => answer === 'complied' || comment !== '', {
    path: ['comment'],
    error: 'Explain this answer.',
  })

export const answerInput = z.strictObject({
  statements: z.array(statementInput).max(TERM_KEYS.length),
  text: optionalProse(20_000).default(''),
})

export const questionInput = z.strictObject({ question: prose(MAX_NOTE_LENGTH).describe('The lab reads this.') })

export const closeAuditInput = z
  .strictObject({ finding: z.enum(FINDINGS, 'Choose a finding.'), note: openAuditInput.shape.note })
  .refine(({ finding, note }) => finding !== 'not_compliant' || note !== '', {
    path: ['note'],
    error: 'Say what was not complied with.',
  })

export const complianceAuditQuery = listQuery.extend({
  status: z.enum(AUDIT_STATUSES).optional(),
  overdue: flagField.optional(),
  customer_id: idField.optional(),
  license_id: idField.optional(),
})

const entryView = z.object({
  kind: z.enum(['opened', 'answered', 'sent_back', 'closed']),
  at: timeView,
  by: z.string().nullable().describe('The member who answered.'),
  text: z.string(),
  statements: z.array(z.object({ term: z.enum(TERM_KEYS), answer: z.enum(ANSWERS), comment: z.string() })),
})
export type AuditEntryView = z.output<typeof entryView>

export const complianceAuditView = z
  .object({
    id: z.string(),
    status: z.enum(AUDIT_STATUSES).describe('An open audit waits for the lab, and an answered one for the publisher.'),
    is_overdue: z.boolean(),
    finding: z.enum(FINDINGS).nullable(),
    customer_id: z.string(),
    customer_name: z.string(),
    license_id: z.string(),
    plan_name: z.string(),
    plan_version: z.int(),
    terms: z
      .array(z.object({ key: z.enum(TERM_KEYS), label: z.string(), text: z.string() }))
      .describe('Those that bound the lab when it opened.'),
    entries: z.array(entryView).describe('Oldest first.'),
    scheduled_for: timeView.nullable().describe('Null if it was opened by hand.'),
    opened_at: timeView,
    due_at: timeView,
    answered_at: timeView.nullable(),
    closed_at: timeView.nullable(),
  })
  .meta({ id: 'ComplianceAudit' })
export type AuditView = z.output<typeof complianceAuditView>

export const AUDIT_PARTS = { license: { select: { customer: { select: { id: true, name: true } } } } } as const
export type AuditRow = Prisma.ComplianceAuditGetPayload<{ include: typeof AUDIT_PARTS }>

export function toAuditView(audit: AuditRow, nowMs: number): AuditView {
  const { customer } = audit.license
  return {
    id: audit.id,
    status: audit.status,
    is_overdue: audit.status === 'open' && audit.dueAt.getTime() <= nowMs,
    finding: audit.finding,
    customer_id: customer.id,
    customer_name: customer.name,
    license_id: audit.licenseId,
    plan_name: audit.planName,
    plan_version: audit.planVersion,
    terms: audit.terms as Term[],
    entries: audit.entries as AuditEntryView[],
    scheduled_for: timeOrNull(audit.scheduledFor),
    opened_at: audit.openedAt.toISOString(),
    due_at: audit.dueAt.toISOString(),
    answered_at: timeOrNull(audit.answeredAt),
    closed_at: timeOrNull(audit.closedAt),
  }
}
