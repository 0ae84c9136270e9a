import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey, timeOrNull, timeView } from '@/lib/platform/fields'
import type { KeyFlag, Prisma } from '@/lib/platform/generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { describeSurge } from './habit'
import { daysBefore } from './watch'
import { findWatched, WATCHED_KINDS, type Watched } from './watched'

export const FLAG_STATUSES = ['open', 'warned', 'revoked', 'dismissed'] as const
const DAYS_SHOWN_AFTER = 7

export const keyFlagQuery = listQuery.extend({ status: z.enum(FLAG_STATUSES).optional() })

export const keyFlagView = z
  .object({
    id: z.string(),
    status: z.enum(FLAG_STATUSES).describe('`revoked` once the key is, by whatever means.'),
    day: z.iso.date(),
    summary: z.string(),
    networks: z.int(),
    usual_networks: z.int(),
    user_agents: z.int(),
    usual_user_agents: z.int(),
    key_id: z.string(),
    key_kind: z.enum(WATCHED_KINDS).describe('For `license_token`, the key is a token client.'),
    key_name: z.string(),
    key_prefix: z.string(),
    license_id: z.string(),
    customer_id: z.string(),
    customer_name: z.string(),
    created_at: timeView,
    warned_at: timeView.nullable(),
  })
  .meta({ id: 'KeyFlag' })
export type KeyFlagView = z.output<typeof keyFlagView>

export const keyFlagDetailView = keyFlagView.extend({
  days: z.array(z.object({ day: z.iso.date(), networks: z.int(), user_agents: z.int() })),
})
export type KeyFlagDetailView = z.output<typeof keyFlagDetailView>

const dayOf = (time: Date): string => time.toISOString().slice(0, 10)

function toView(flag: KeyFlag, key: Watched): KeyFlagView {
  const habit = { networks: flag.usualNetworks, userAgents: flag.usualUserAgents }
  return {
    id: flag.id,
    status: flag.dismissedAt ? 'dismissed' : key.revokedAt ? 'revoked' : flag.warnedAt ? 'warned' : 'open',
    day: dayOf(flag.day),
    summary: describeSurge(habit, flag),
    networks: flag.networks,
    usual_networks: flag.usualNetworks,
    user_agents: flag.userAgents,
    usual_user_agents: flag.usualUserAgents,
    key_id: key.id,
    key_kind: key.kind,
    key_name: key.name,
    key_prefix: key.prefix,
    license_id: key.licenseId,
    customer_id: key.license.customerId,
    customer_name: key.license.customer.name,
    created_at: flag.createdAt.toISOString(),
    warned_at: timeOrNull(flag.warnedAt),
  }
}

export async function listKeyFlags(context: Context, input?: unknown): Promise<List<KeyFlagView>> {
  requireStaff(context.caller, 'viewer')
  const { status, ...query } = parseQuery(keyFlagQuery, input)
  const { keyFlag } = context.db
  const flagged = await keyFlag.groupBy({ by: ['keyId'] })
  const text = query.search && containing(query.search)
  const keys = await findWatched(context, {
    id: { in: flagged.map(({ keyId }) => keyId) },
    ...(text && { OR: [{ name: text }, { prefix: text }, { license: { customer: { name: text } } }] }),
    ...(status && status !== 'dismissed' && { revokedAt: status === 'revoked' ? { not: null } : null }),
  })
  const where: Prisma.KeyFlagWhereInput = {
    keyId: { in: keys.map(({ id }) => id) },
    ...(status && { dismissedAt: status === 'dismissed' ? { not: null } : null }),
    ...((status === 'open' || status === 'warned') && { warnedAt: status === 'warned' ? { not: null } : null }),
  }
  const list = await readList(query, { table: keyFlag, where, find: (page) => keyFlag.findMany(page) })
  const keysById = new Map(keys.map((key) => [key.id, key]))
  return mapList(list, (flag) => toView(flag, keysById.get(flag.keyId) as Watched))
}

/** With the key's days before the flag, and a week after it. */
export async function getKeyFlag(context: Context, id: string): Promise<KeyFlagDetailView> {
  requireStaff(context.caller, 'viewer')
  const { db, now } = context
  const flag = await db.keyFlag.findUnique({ where: { id: lookupKey(id) } })
  if (!flag) throw new WayleaveError('not_found', 'There is no such flag.')
  const lastMs = Math.min(now(), flag.day.getTime() + DAYS_SHOWN_AFTER * DAY_MS)
  const [[key], before, since] = await Promise.all([
    findWatched(context, { id: flag.keyId }),
    daysBefore(context, flag),
    db.keyDay.findMany({ where: { keyId: flag.keyId, day: { gte: flag.day, lte: new Date(lastMs) } } }),
  ])
  if (!key) throw new WayleaveError('not_found', 'There is no such flag.')
  const counted = [...before, flag, ...since]
  const days: KeyFlagDetailView['days'] = []
  for (let dayMs = Math.min(...counted.map(({ day }) => day.getTime())); dayMs <= lastMs; dayMs += DAY_MS) {
    const rows = counted.filter(({ day }) => day.getTime() === dayMs)
    const most = (kind: 'networks' | 'userAgents'): number => Math.max(0, ...rows.map((row) => row[kind]))
    days.push({ day: dayOf(new Date(dayMs)), networks: most('networks'), user_agents: most('userAgents') })
  }
  return { ...toView(flag, key), days }
}
