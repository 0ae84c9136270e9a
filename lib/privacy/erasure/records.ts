import type { AuditEntryView } from '@/lib/contracts/audit-schemas'
import type { Transaction } from '@/lib/platform/database'
import type { People } from './people'

export const ERASED_NAME = 'Erased customer'
/** Stands where a row must still show that there was someone, or something said. */
const ERASED = 'Erased'
const ERASED_SUMMARY = 'The details were erased at the customer’s request.'

/** Blanks what names the lab or its people, and what either side wrote. Accounting records stay as they are. */
export async function eraseRecords(tx: Transaction, customerId: string): Promise<void> {
  const ofLab = { customerId }
  const ofLicenses = { license: ofLab }
  const stated = { not: null }
  await tx.customer.update({
    where: { id: customerId },
    data: { name: ERASED_NAME, email: '', legalName: '', address: '', taxId: '', taxNote: '' },
  })
  await tx.license.updateMany({
    where: ofLab,
    data: { intendedUse: null, statusReason: null, termsAcceptedById: null },
  })
  await tx.license.updateMany({
    where: { ...ofLab, termsAcceptedByEmail: stated },
    data: { termsAcceptedByEmail: ERASED },
  })
  await tx.planChange.updateMany({ where: ofLicenses, data: { reason: null } })
  await tx.planChange.updateMany({
    where: { ...ofLicenses, acceptedByEmail: stated },
    data: { acceptedByEmail: ERASED },
  })
  await tx.apiKey.updateMany({ where: ofLicenses, data: { name: ERASED, addressRanges: [] } })
  await tx.$executeRaw`DELETE FROM agent_days WHERE link_id IN (SELECT id FROM agent_links WHERE customer_id = ${customerId})`
  await tx.agentLink.deleteMany({ where: ofLab })
  await tx.discount.updateMany({ where: ofLab, data: { name: 'Discount' } })
  // The worker then ends its tier, and lets its rewards expire.
  await tx.loyaltyAccount.updateMany({ where: { id: customerId }, data: { reviewAt: new Date(0) } })
  await tx.checkout.updateMany({ where: ofLab, data: { url: null, fault: null } })
  await tx.purchase.deleteMany({ where: ofLab })
  await tx.providerAccount.deleteMany({ where: ofLab })
  await tx.erasureRequest.updateMany({ where: ofLab, data: { requestedBy: ERASED, note: '', declineReason: null } })

  for (const audit of await tx.complianceAudit.findMany({ where: ofLicenses })) {
    const entries = (audit.entries as AuditEntryView[]).map((entry) => ({
      ...entry,
      by: entry.by && ERASED,
      text: '',
      statements: entry.statements.map((statement) => ({ ...statement, comment: '' })),
    }))
    await tx.complianceAudit.update({ where: { id: audit.id }, data: { entries } })
  }
}

/** The entries stay, with their time, action and subject: billing and the agreements read some of them. */
export async function eraseAuditTrail(tx: Transaction, customerId: string, { all, leaving }: People): Promise<void> {
  const leavingIds = leaving.map(({ id }) => id)
  const memberIds = all.filter(({ staffRole }) => !staffRole).map(({ id }) => id)
  const aboutThem = { OR: [{ customerId }, { customerId: null, subjectId: { in: leavingIds } }] }

  await tx.auditEntry.updateMany({
    where: { ...aboutThem, action: { notIn: ['erasure.approved', 'erasure.completed'] } },
    data: { summary: ERASED_SUMMARY },
  })
  // Those details are the terms that an invoice was worked out by.
  await tx.auditEntry.updateMany({
    where: { ...aboutThem, action: { not: 'license.overridden' } },
    data: { details: {} },
  })
  await tx.auditEntry.updateMany({ where: { ...aboutThem, actorKind: 'anonymous' }, data: { address: null } })
  await tx.auditEntry.updateMany({
    where: {
      OR: [
        { customerId, actorId: { in: memberIds } },
        { customerId: null, actorId: { in: leavingIds } },
      ],
    },
    data: { actorId: null, actorName: ERASED, address: null },
  })
  // A former member whose account went with another lab's erasure is still named in this lab's entries.
  await tx.$executeRaw`UPDATE audit_entries SET actor_id = NULL, actor_name = ${ERASED}, address = NULL
    WHERE customer_id = ${customerId} AND actor_kind = 'user' AND NOT EXISTS (SELECT FROM users WHERE id = actor_id)`
}
