import { z } from 'zod'
import { changeGate } from '@/lib/licensing/gate-change'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma, TokenKey } from '@/lib/platform/generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { ensureTokenKey } from './published'
import { markAnnounced, replaceKey } from './signer'

const STATUSES = ['current', 'retiring', 'retired', 'compromised'] as const

export const tokenKeyQuery = listQuery.extend({ status: z.enum(STATUSES).optional() })

export const tokenKeyView = z
  .object({
    id: z.string().describe('The kid of the tokens that it signs.'),
    status: z.enum(STATUSES).describe('A retiring key signs no more, and verifies until its tokens have expired.'),
    created_at: timeView,
    retired_at: timeView.nullable(),
    verifies_until: timeView.nullable(),
  })
  .meta({ id: 'TokenKey' })
export type TokenKeyView = z.output<typeof tokenKeyView>

function toView({ id, createdAt, retiredAt, expiresAt, compromisedAt }: TokenKey, nowMs: number): TokenKeyView {
  const byAge = expiresAt === null ? 'current' : expiresAt.getTime() > nowMs ? 'retiring' : 'retired'
  return {
    id,
    status: compromisedAt ? 'compromised' : byAge,
    created_at: createdAt.toISOString(),
    retired_at: timeOrNull(retiredAt),
    verifies_until: timeOrNull(compromisedAt ?? expiresAt),
  }
}

function withStatus(status: TokenKeyView['status'], now: Date): Prisma.TokenKeyWhereInput {
  if (status === 'compromised') return { compromisedAt: { not: null } }
  if (status === 'current') return { expiresAt: null }
  return { compromisedAt: null, expiresAt: status === 'retiring' ? { gt: now } : { lte: now } }
}

/** Newest first. */
export async function listTokenKeys(context: Context, input?: unknown): Promise<List<TokenKeyView>> {
  requireStaff(context.caller, 'viewer')
  const query = parseQuery(tokenKeyQuery, input)
  await ensureTokenKey(context)
  const nowMs = context.now()
  const where: Prisma.TokenKeyWhereInput = {
    ...(query.status && withStatus(query.status, new Date(nowMs))),
    ...(query.search && { id: containing(query.search) }),
  }
  const table = context.db.tokenKey
  const list = await readList(query, { table, where, find: (page) => table.findMany(page) })
  return mapList(list, (key) => toView(key, nowMs))
}

/** Tokens that the old key signed stay good until they expire. Gives the new one. */
export async function rotateTokenKey(context: Context): Promise<TokenKeyView> {
  requireStaff(context.caller, 'admin')
  const { key } = await changeGate(context, (step) => replaceKey(step, 'This is a rotation.'))
  await markAnnounced(context, key.id)
  return toView(key, context.now())
}

/** Every token that it signed is refused from now on. */
export async function markTokenKeyCompromised(context: Context, keyId: string): Promise<TokenKeyView> {
  requireStaff(context.caller, 'admin')
  return changeGate(context, async (step) => {
    const { tx, at } = step
    const key = await tx.tokenKey.findUnique({ where: { id: lookupKey(keyId) } })
    if (!key) throw new WayleaveError('not_found', 'There is no such token key.')
    const { id } = key
    if (key.compromisedAt) throw new WayleaveError('conflict', 'That key is already marked as compromised.')
    // An expiry of "now" would depend on the gates' clocks.
    const marked = await tx.tokenKey.update({
      where: { id },
      data: { compromisedAt: at, retiredAt: key.retiredAt ?? at, expiresAt: new Date(0), privateKey: null },
    })
    if (!key.retiredAt) await replaceKey(step, 'The last one is compromised.')
    // Through Redis, this also stops a gate that has lost Postgres.
    const holders = await tx.licenseClient.groupBy({ by: ['licenseId'], where: { revokedAt: null } })
    for (const { licenseId } of holders) step.touchLicense(licenseId)
    const summary = `Marked the token key ${id} as compromised.`
    await step.audit({ action: 'token_key.compromised', subjectId: id, summary })
    return toView(marked, at.getTime())
  })
}
