import { ownedRecord, visibleCustomers } from '@/lib/licensing/access'
import { changeGate } from '@/lib/licensing/gate-change'
import { type Caller, hasStaffRole, memberRoleOf, type StaffRole } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey, timeOrNull } from '@/lib/platform/fields'
import type { AgentDay, Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { endLinks } from './link-ending'
import { type LinkDetailView, type LinkUsage, type LinkView, linkQuery, USAGE_DAYS } from './link-schemas'
import { knownScopes } from './scopes'

const LINK_PARTS = { client: true, user: true, customer: true } as const
type LinkRow = Prisma.AgentLinkGetPayload<{ include: typeof LINK_PARTS }>

/** Newest first. A lab's whole team sees its members' agents, since they spend on its licenses. */
export async function listLinks(context: Context, input?: unknown): Promise<List<LinkView>> {
  const query = parseQuery(linkQuery, input)
  const standing = { endedAt: null, expiresAt: { gt: new Date(context.now()) } }
  const text = query.search && containing(query.search)
  const where: Prisma.AgentLinkWhereInput = {
    customerId: visibleCustomers(context.caller, query.customer_id),
    clientId: query.client_id,
    ...(query.status && (query.status === 'active' ? standing : { NOT: standing })),
    ...(text && {
      OR: [{ id: query.search }, { client: { name: text } }, { user: { email: text } }, { customer: { name: text } }],
    }),
  }
  const table = context.db.agentLink
  const list = await readList(query, { table, where, find: (page) => table.findMany({ ...page, include: LINK_PARTS }) })
  const use = await loadUse(context, list.data)
  return mapList(list, (link) => toLinkView(context, link, use))
}

export async function getLink(context: Context, id: string): Promise<LinkDetailView> {
  const link = await requireLinkAccess(context, id, 'viewer')
  const use = await loadUse(context, [link])
  const days = usageDays(context).map((day) => ({
    day: day.toISOString().slice(0, 10),
    ...sumOf(use.days.filter((row) => row.day.getTime() === day.getTime())),
  }))
  return { ...toLinkView(context, link, use), days }
}

/** Its tokens stop with it. Unlinking again changes nothing. */
export async function unlink(context: Context, linkId: string): Promise<LinkDetailView> {
  const { caller } = context
  const { id, userId, customerId } = await requireLinkAccess(context, linkId, 'admin')
  if (!mayUnlink(caller, { user_id: userId, customer_id: customerId })) {
    throw new WayleaveError('forbidden', "Only an owner of your team can unlink someone else's agent.")
  }
  const isOwnSide = mayUnlink(withoutStaffRole(caller), { user_id: userId, customer_id: customerId })
  await changeGate(context, (step) => endLinks(step, { id }, isOwnSide ? 'user' : 'publisher'))
  return getLink(context, id)
}

export function mayUnlink(caller: Caller, link: Pick<LinkView, 'user_id' | 'customer_id'>): boolean {
  if (hasStaffRole(caller, 'admin') || memberRoleOf(caller, link.customer_id) === 'owner') return true
  return caller.kind === 'user' && caller.id === link.user_id
}

function withoutStaffRole(caller: Caller): Caller {
  return caller.kind === 'user' ? { ...caller, staffRole: null } : { kind: 'anonymous', address: null }
}

async function requireLinkAccess({ db, caller }: Context, id: string, staffAtLeast: StaffRole): Promise<LinkRow> {
  const link = await db.agentLink.findUnique({ where: { id: lookupKey(id) }, include: LINK_PARTS })
  return ownedRecord(caller, link, ({ customerId }) => customerId, { staffAtLeast, noun: 'agent' })
}

interface Use {
  days: AgentDay[]
  lastUses: Map<string, Date>
}

function usageDays({ now }: Context): Date[] {
  const todayMs = now() - (now() % DAY_MS)
  return Array.from({ length: USAGE_DAYS }, (_, place) => new Date(todayMs - (USAGE_DAYS - 1 - place) * DAY_MS))
}

async function loadUse(context: Context, links: LinkRow[]): Promise<Use> {
  const ids = { in: links.map(({ id }) => id) }
  const [days, uses] = await Promise.all([
    context.db.agentDay.findMany({ where: { linkId: ids, day: { gte: usageDays(context)[0] } } }),
    context.db.keyUse.findMany({ where: { keyId: ids } }),
  ])
  return { days, lastUses: new Map(uses.map((use) => [use.keyId, use.lastUsedAt])) }
}

function sumOf(days: AgentDay[]): LinkUsage {
  const sum = (field: 'requests' | 'billableRequests' | 'billableBytes'): number =>
    days.reduce((total, day) => total + Number(day[field]), 0)
  return { requests: sum('requests'), billable_requests: sum('billableRequests'), billable_bytes: sum('billableBytes') }
}

function toLinkView({ now }: Context, link: LinkRow, { days, lastUses }: Use): LinkView {
  // The worker marks a link as expired within the hour, but it has stopped working on time.
  const endedAt = link.endedAt ?? (link.expiresAt.getTime() <= now() ? link.expiresAt : null)
  return {
    id: link.id,
    status: endedAt ? 'ended' : 'active',
    client_id: link.clientId,
    client_name: link.client.name,
    client_source: link.client.source,
    customer_id: link.customerId,
    customer_name: link.customer.name,
    user_id: link.userId,
    user_email: link.user.email,
    scopes: knownScopes(link.scopes),
    method: link.method,
    created_at: link.createdAt.toISOString(),
    last_used_at: timeOrNull(lastUses.get(link.id)),
    ended_at: timeOrNull(endedAt),
    ending: endedAt && (link.ending ?? 'expired'),
    usage: sumOf(days.filter(({ linkId }) => linkId === link.id)),
  }
}
