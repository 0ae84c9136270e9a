import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma, ProfileKey } from '@/lib/platform/generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { ensureProfileKey } from './published'
import { AFTERLIFE_MS, addKey, changeKeys, eraseSpentKeys, NOTICE_MS } from './succession'

const STATUSES = ['upcoming', 'current', 'retiring', 'retired', 'compromised'] as const
type Status = (typeof STATUSES)[number]

/** The audit log keeps their story. */
const KEPT_MS = 90 * DAY_MS

export const profileKeyQuery = listQuery.extend({ status: z.enum(STATUSES).optional() })

export const profileKeyView = z
  .object({
    id: z.string().describe('Its kid in the profile.'),
    status: z.enum(STATUSES).describe('Upcoming and retiring keys are in the profile, and do not sign.'),
    created_at: timeView,
    signs_from: timeView,
    signs_until: timeView.nullable(),
    verifies_until: timeView.nullable().describe('When it leaves the profile.'),
  })
  .meta({ id: 'UcpKey' })
export type ProfileKeyView = z.output<typeof profileKeyView>

function statusOf({ compromisedAt, signsFrom, signsUntil }: ProfileKey, nowMs: number): Status {
  if (compromisedAt) return 'compromised'
  const endMs = signsUntil?.getTime() ?? Number.POSITIVE_INFINITY
  if (endMs <= nowMs) return endMs > nowMs - AFTERLIFE_MS ? 'retiring' : 'retired'
  return signsFrom.getTime() > nowMs ? 'upcoming' : 'current'
}

/** `statusOf`, as a filter. */
function withStatus(status: Status, now: Date): Prisma.ProfileKeyWhereInput {
  const lately = new Date(now.getTime() - AFTERLIFE_MS)
  const notEnded = [{ signsUntil: null }, { signsUntil: { gt: now } }]
  const filters: Record<Status, Prisma.ProfileKeyWhereInput> = {
    upcoming: { compromisedAt: null, OR: notEnded, signsFrom: { gt: now } },
    current: { compromisedAt: null, OR: notEnded, signsFrom: { lte: now } },
    retiring: { compromisedAt: null, signsUntil: { lte: now, gt: lately } },
    retired: { compromisedAt: null, signsUntil: { lte: lately } },
    compromised: { compromisedAt: { not: null } },
  }
  return filters[status]
}

function toView(key: ProfileKey, nowMs: number): ProfileKeyView {
  const { id, createdAt, signsFrom, signsUntil, compromisedAt } = key
  return {
    id,
    status: statusOf(key, nowMs),
    created_at: createdAt.toISOString(),
    signs_from: signsFrom.toISOString(),
    signs_until: timeOrNull(signsUntil),
    verifies_until: timeOrNull(compromisedAt ?? (signsUntil && new Date(signsUntil.getTime() + AFTERLIFE_MS))),
  }
}

/** Newest first. */
export async function listProfileKeys(context: Context, input?: unknown): Promise<List<ProfileKeyView>> {
  requireStaff(context.caller, 'viewer')
  const query = parseQuery(profileKeyQuery, input)
  await ensureProfileKey(context)
  const nowMs = context.now()
  const where: Prisma.ProfileKeyWhereInput = {
    ...(query.status && withStatus(query.status, new Date(nowMs))),
    ...(query.search && { id: containing(query.search) }),
  }
  const table = context.db.profileKey
  const list = await readList(query, { table, where, find: (page) => table.findMany(page) })
  return mapList(list, (key) => toView(key, nowMs))
}

/** Gives the new key, which is published now and signs later. */
export async function rotateProfileKey(context: Context): Promise<ProfileKeyView> {
  requireStaff(context.caller, 'admin')
  await ensureProfileKey(context)
  return changeKeys(context, async (step) => {
    const { tx, at } = step
    if (await findUpcomingKey(tx, at)) {
      throw new WayleaveError('conflict', 'A new key is published already, and takes over within the hour.')
    }
    const { keyId } = await addKey(step, new Date(at.getTime() + NOTICE_MS), 'This is a rotation.')
    return toView(await tx.profileKey.findUniqueOrThrow({ where: { id: keyId } }), at.getTime())
  })
}

/** It leaves the profile at once. If it was signing, the next takes over without notice. */
export async function markProfileKeyCompromised(context: Context, keyId: string): Promise<ProfileKeyView> {
  requireStaff(context.caller, 'admin')
  return changeKeys(context, async (step) => {
    const { tx, at } = step
    const key = await tx.profileKey.findUnique({ where: { id: lookupKey(keyId) } })
    if (!key) throw new WayleaveError('not_found', 'There is no such UCP key.')
    const { id } = key
    const status = statusOf(key, at.getTime())
    if (status === 'compromised') throw new WayleaveError('conflict', 'That key is already marked as compromised.')
    const signsUntil = status === 'upcoming' || status === 'current' ? at : undefined
    const marked = await tx.profileKey.update({
      where: { id },
      data: { compromisedAt: at, privateKey: null, signsUntil },
    })
    // The current key goes on, as if there had been no rotation.
    if (status === 'upcoming')
      await tx.profileKey.updateMany({ where: withStatus('current', at), data: { signsUntil: null } })
    if (status === 'current') {
      const next = await findUpcomingKey(tx, at)
      if (next) await tx.profileKey.update({ where: { id: next.id }, data: { signsFrom: at } })
      else await addKey(step, at, 'The last one is compromised.')
    }
    const summary = `Marked the UCP key ${id} as compromised.`
    await step.audit({ action: 'ucp_key.compromised', subjectId: id, summary })
    return toView(marked, at.getTime())
  })
}

function findUpcomingKey(db: Transaction, at: Date): Promise<ProfileKey | null> {
  return db.profileKey.findFirst({ where: withStatus('upcoming', at) })
}

export async function pruneProfileKeys({ db, caller, now }: Context): Promise<void> {
  requireStaff(caller, 'owner')
  await eraseSpentKeys(db, new Date(now()))
  await db.profileKey.deleteMany({ where: { signsUntil: { lt: new Date(now() - KEPT_MS) } } })
}
