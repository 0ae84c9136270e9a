import { contractOfLicense, entitlementOfLicense } from '@/lib/licensing/offer'
import type { Change } from '@/lib/platform/change'
import type { License } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { askForAnswer, timeToAnswer } from './audit-notices'
import { AUDIT_PARTS, type AuditEntryView, type AuditRow } from './audit-schemas'
import { bindingTerms } from './terms'
import { loadTermsAt } from './terms-in-force'

/** Holds the license's row, so that one change at a time opens its audits. Null unless the license is running. */
export async function lockRunningLicense(
  { tx, at }: Change,
  id: string,
): Promise<(License & { startedAt: Date }) | null> {
  await tx.$queryRaw`SELECT id FROM licenses WHERE id = ${id} FOR NO KEY UPDATE`
  const license = await tx.license.findUniqueOrThrow({ where: { id } })
  const { startedAt, status, cancelsAt } = license
  return startedAt && status !== 'ended' && !(cancelsAt && cancelsAt <= at) ? { ...license, startedAt } : null
}

/** One step of a change that has checked its caller and has locked the license. */
export async function beginAudit(
  step: Change,
  licenseId: string,
  { scheduledFor, note }: { scheduledFor: Date | null; note: string },
): Promise<AuditRow> {
  const { tx, at } = step
  const inForce = await loadTermsAt(tx, licenseId, at)
  const { name: planName, version: planVersion } = inForce.planVersion
  const terms = bindingTerms(entitlementOfLicense(inForce).uses, contractOfLicense(inForce))
  const entry: AuditEntryView = { kind: 'opened', at: at.toISOString(), by: null, text: note, statements: [] }
  const audit = await tx.complianceAudit.create({
    data: {
      id: newId('cau'),
      licenseId,
      status: 'open',
      scheduledFor,
      planName,
      planVersion,
      terms,
      entries: [entry],
      openedAt: at,
      ...timeToAnswer(at),
    },
    include: AUDIT_PARTS,
  })

  await logStep(step, audit, 'opened', 'Opened')
  await askForAnswer(
    step,
    audit,
    `An audit of your ${planName} license has opened`,
    `${scheduledFor ? 'As the license provides, the' : 'The'} publisher asks you to state whether you have kept to these terms:`,
    terms.map(({ label, text }) => `${label}: ${text}`).join('\n'),
    note ? `The publisher's note:\n${note}` : null,
  )
  return audit
}

/** In the audit log, under the license. `verb` begins the sentence. */
export function logStep(step: Change, audit: AuditRow, kind: AuditEntryView['kind'], verb: string): Promise<void> {
  const { id: customerId, name } = audit.license.customer
  return step.audit({
    action: `audit.${kind}`,
    subjectId: audit.licenseId,
    customerId,
    summary: `${verb} an audit of the ${audit.planName} license of ${name}.`,
    details: { audit_id: audit.id, ...(audit.finding && { finding: audit.finding }) },
  })
}
