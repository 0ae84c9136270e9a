import { z } from 'zod'
import { requireStaff } from './caller'
import { DAY_MS } from './clock'
import type { Context } from './context'
import { dayField, idField, optionalLine, timeView } from './fields'
import type { Prisma } from './generated/client'
import { containing, escapeLike, type List, listQuery, mapList, parseQuery, readList } from './paging'

export const auditQuery = listQuery.extend({
  action: optionalLine(100).optional().describe('An action such as `license.approved`, or its start: `license`.'),
  subject_id: idField.optional(),
  customer_id: idField.optional(),
  from: dayField.optional(),
  to: dayField.optional(),
})

export const auditEntryView = z
  .object({
    id: z.string(),
    at: timeView,
    actor_kind: z.string(),
    actor_id: z.string().nullable(),
    actor_name: z.string(),
    address: z.string().nullable(),
    action: z.string(),
    subject_id: z.string(),
    customer_id: z.string().nullable(),
    summary: z.string(),
    details: z.unknown(),
  })
  .meta({ id: 'AuditEntry' })
export type AuditEntryView = z.output<typeof auditEntryView>

/** Newest first. */
export async function listAuditEntries({ db, caller }: Context, input?: unknown): Promise<List<AuditEntryView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(auditQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.AuditEntryWhereInput = {
    subjectId: query.subject_id,
    customerId: query.customer_id,
    action: { startsWith: query.action && escapeLike(query.action) },
    at: { gte: query.from && new Date(query.from), lt: query.to && new Date(Date.parse(query.to) + DAY_MS) },
    ...(text && { OR: [{ summary: text }, { actorName: text }, { action: text }, { subjectId: query.search }] }),
  }
  const list = await readList(query, { table: db.auditEntry, where, find: (page) => db.auditEntry.findMany(page) })
  return mapList(list, (entry) => ({
    id: entry.id,
    at: entry.at.toISOString(),
    actor_kind: entry.actorKind,
    actor_id: entry.actorId,
    actor_name: entry.actorName,
    address: entry.address,
    action: entry.action,
    subject_id: entry.subjectId,
    customer_id: entry.customerId,
    summary: entry.summary,
    details: entry.details,
  }))
}
