import type { z } from 'zod'
import type { StaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { lookupKey, timeOrNull } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { secretPrefix } from '@/lib/platform/secrets'
import { ownedRecord, requireLicenseAccess, visibleCustomers } from './access'
import { type KeyView, keyQuery, licenseKeyQuery } from './key-schemas'
import { loadSiteDirectory } from './site-directory'

export const KEY_PARTS = { license: { include: { customer: true, planVersion: { select: { name: true } } } } } as const
export type KeyRow = Prisma.ApiKeyGetPayload<{ include: typeof KEY_PARTS }>

export function keysWithStatus(status: KeyView['status'], now: Date): Prisma.ApiKeyWhereInput {
  if (status === 'revoked') return { revokedAt: { not: null } }
  if (status === 'expired') return { revokedAt: null, expiresAt: { lte: now } }
  return { revokedAt: null, OR: [{ expiresAt: null }, { expiresAt: { gt: now } }] }
}

async function keyViewer({ db, now }: Context, keys: KeyRow[]): Promise<(key: KeyRow) => KeyView> {
  const [sites, uses] = await Promise.all([
    loadSiteDirectory(db),
    db.keyUse.findMany({ where: { keyId: { in: keys.map(({ id }) => id) } } }),
  ])
  const lastUses = new Map(uses.map((use) => [use.keyId, use.lastUsedAt]))
  return (key) => ({
    id: key.id,
    name: key.name,
    prefix: key.prefix,
    status: key.revokedAt ? 'revoked' : key.expiresAt && key.expiresAt.getTime() <= now() ? 'expired' : 'active',
    license_id: key.licenseId,
    license_status: key.license.status,
    plan_name: key.license.planVersion.name,
    customer_id: key.license.customerId,
    customer_name: key.license.customer.name,
    site: key.siteId && sites.slugOf(key.siteId),
    address_ranges: key.addressRanges,
    replaced_by: key.replacedById,
    created_at: key.createdAt.toISOString(),
    expires_at: timeOrNull(key.expiresAt),
    revoked_at: timeOrNull(key.revokedAt),
    last_used_at: timeOrNull(lastUses.get(key.id)),
  })
}

export async function requireKeyAccess(
  { db, caller }: Context,
  keyId: string,
  staffAtLeast: StaffRole,
): Promise<KeyRow> {
  const key = await db.apiKey.findUnique({ where: { id: lookupKey(keyId) }, include: KEY_PARTS })
  return ownedRecord(caller, key, ({ license }) => license.customerId, { staffAtLeast, noun: 'key' })
}

export async function getKey(context: Context, keyId: string): Promise<KeyView> {
  const key = await requireKeyAccess(context, keyId, 'viewer')
  return (await keyViewer(context, [key]))(key)
}

/** Newest first. Staff see all; a lab sees its own. */
export async function listKeys(context: Context, input?: unknown): Promise<List<KeyView>> {
  return readKeys(context, parseQuery(keyQuery, input))
}

export async function listLicenseKeys(context: Context, licenseId: string, input?: unknown): Promise<List<KeyView>> {
  return readKeys(context, { ...parseQuery(licenseKeyQuery, input), license_id: licenseId })
}

async function readKeys(context: Context, query: z.output<typeof keyQuery>): Promise<List<KeyView>> {
  const { db, caller } = context
  const customerId = visibleCustomers(caller, query.customer_id)
  if (query.license_id !== undefined) await requireLicenseAccess(context, query.license_id, 'viewer')
  const where: Prisma.ApiKeyWhereInput = {
    licenseId: query.license_id,
    license: { customerId },
    AND: [
      query.status ? keysWithStatus(query.status, new Date(context.now())) : {},
      query.search ? keysMatching(query.search) : {},
    ],
  }
  const list = await readList(query, {
    table: db.apiKey,
    where,
    find: (page) => db.apiKey.findMany({ ...page, include: KEY_PARTS }),
  })
  return mapList(list, await keyViewer(context, list.data))
}

/** A leaked key pasted whole is found by its prefix. */
function keysMatching(search: string): Prisma.ApiKeyWhereInput {
  const text = containing(search)
  return {
    OR: [
      { id: search },
      { name: text },
      { prefix: containing(secretPrefix(search)) },
      { license: { customer: { name: text } } },
    ],
  }
}
