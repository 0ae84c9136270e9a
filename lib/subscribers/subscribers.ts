import { ownedRecord, visibleCustomers } from '@/lib/licensing/access'
import { withCurrentVersions } from '@/lib/licensing/plans'
import { hasStaffRole, requireUser, type StaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { SUBSCRIBER_PARTS, type SubscriberRow, type SubscriberView, subscriberQuery, toSubscriberView } from './schemas'

async function viewerOf(
  { db, caller, now }: Context,
  rows: SubscriberRow[],
): Promise<(row: SubscriberRow) => SubscriberView> {
  const slugs = rows.flatMap(({ plan }) => plan ?? [])
  const plans = await withCurrentVersions(db, await db.plan.findMany({ where: { slug: { in: slugs } } }))
  return (row) => toSubscriberView(row, plans, new Date(now()), hasStaffRole(caller, 'viewer'))
}

export async function requireSubscriber(
  { db, caller }: Context,
  id: string,
  staffAtLeast: StaffRole,
): Promise<SubscriberRow> {
  const row = await db.subscriber.findUnique({ where: { id: lookupKey(id) }, include: SUBSCRIBER_PARTS })
  return ownedRecord(caller, row, ({ customerId }) => customerId, { staffAtLeast, noun: 'subscriber' })
}

export async function getSubscriber(context: Context, id: string): Promise<SubscriberView> {
  const row = await requireSubscriber(context, id, 'viewer')
  return (await viewerOf(context, [row]))(row)
}

/** The caller's own link, or null for "not linked". A token sees it only if it is for that reader. */
export async function findOwnSubscriber(context: Context): Promise<SubscriberView | null> {
  const { id, token, memberships } = requireUser(context.caller)
  const where = { userId: id, customerId: token && { in: memberships.map(({ customerId }) => customerId) } }
  const row = await context.db.subscriber.findFirst({ where, include: SUBSCRIBER_PARTS })
  return row && (await viewerOf(context, [row]))(row)
}

/** Newest first. Staff see all; a reader sees their own. */
export async function listSubscribers(context: Context, input?: unknown): Promise<List<SubscriberView>> {
  const { db, caller, now } = context
  const query = parseQuery(subscriberQuery, input)
  const text = query.search && containing(query.search)
  const at = new Date(now())
  const states = {
    active: { activeUntil: { gt: at } },
    lapsed: { userId: { not: null }, OR: [{ activeUntil: null }, { activeUntil: { lte: at } }] },
    unlinked: { userId: null },
  } satisfies Record<string, Prisma.SubscriberWhereInput>
  const where: Prisma.SubscriberWhereInput = {
    customerId: visibleCustomers(caller, query.customer_id),
    plan: query.plan,
    fault: query.has_fault === undefined ? undefined : query.has_fault ? { not: null } : null,
    AND: query.state && states[query.state],
    ...(text && {
      OR: [
        { id: query.search },
        { subject: text },
        { user: { email: text } },
        { customer: { OR: [{ name: text }, { email: text }] } },
      ],
    }),
  }
  const list = await readList(query, {
    table: db.subscriber,
    where,
    find: (page) => db.subscriber.findMany({ ...page, include: SUBSCRIBER_PARTS }),
  })
  return mapList(list, await viewerOf(context, list.data))
}
