import { z } from 'zod'
import { requireStaff } from './caller'
import type { Context } from './context'
import { timeOrNull, timeView } from './fields'
import type { Prisma } from './generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from './paging'

export const outboxQuery = listQuery.extend({ status: z.enum(['waiting', 'sent']).optional() })

export const outboxMessageView = z
  .object({
    id: z.string(),
    recipient: z.string(),
    subject: z.string(),
    body: z.string(),
    attachment: z.string().nullable().describe('The document that goes with it, such as invoice:inv_….'),
    created_at: timeView,
    sent_at: timeView.nullable(),
    attempts: z.int(),
    last_error: z.string().nullable(),
  })
  .meta({ id: 'OutboxMessage' })
export type OutboxMessageView = z.output<typeof outboxMessageView>

/** Newest first. */
export async function listOutbox({ db, caller }: Context, input?: unknown): Promise<List<OutboxMessageView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(outboxQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.OutboxMessageWhereInput = {
    ...(query.status && { sentAt: query.status === 'sent' ? { not: null } : null }),
    ...(text && { OR: [{ recipient: text }, { subject: text }, { body: text }] }),
  }
  const list = await readList(query, {
    table: db.outboxMessage,
    where,
    find: (page) => db.outboxMessage.findMany(page),
  })
  return mapList(list, (message) => ({
    id: message.id,
    recipient: message.recipient,
    subject: message.subject,
    body: message.body,
    attachment: message.attachment,
    created_at: message.createdAt.toISOString(),
    sent_at: timeOrNull(message.sentAt),
    attempts: message.attempts,
    last_error: message.lastError,
  }))
}
