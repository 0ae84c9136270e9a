import { ownedRecord, visibleCustomers } from '@/lib/licensing/access'
import type { Context } from '@/lib/platform/context'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { AUDIT_PARTS, type AuditView, complianceAuditQuery, toAuditView } from './audit-schemas'

export async function getAudit({ db, caller, now }: Context, auditId: string): Promise<AuditView> {
  const found = await db.complianceAudit.findUnique({ where: { id: lookupKey(auditId) }, include: AUDIT_PARTS })
  const access = { staffAtLeast: 'viewer', noun: 'audit' } as const
  const audit = ownedRecord(caller, found, ({ license }) => license.customer.id, access)
  return toAuditView(audit, now())
}

/** Newest first. Staff see all; a lab sees its own. */
export async function listAudits({ db, caller, now }: Context, input?: unknown): Promise<List<AuditView>> {
  const query = parseQuery(complianceAuditQuery, input)
  const text = query.search && containing(query.search)
  const overdue = { status: 'open', dueAt: { lte: new Date(now()) } } as const
  const where: Prisma.ComplianceAuditWhereInput = {
    license: { customerId: visibleCustomers(caller, query.customer_id) },
    licenseId: query.license_id,
    status: query.status,
    ...(query.overdue !== undefined && { [query.overdue ? 'AND' : 'NOT']: overdue }),
    ...(text && { OR: [{ id: query.search }, { planName: text }, { license: { customer: { name: text } } }] }),
  }
  const list = await readList(query, {
    table: db.complianceAudit,
    where,
    find: (page) => db.complianceAudit.findMany({ ...page, include: AUDIT_PARTS }),
  })
  return mapList(list, (audit) => toAuditView(audit, now()))
}
