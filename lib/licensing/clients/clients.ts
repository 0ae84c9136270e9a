import type { StaffRole } from '@/lib/platform/caller'
import type { Context, Services } from '@/lib/platform/context'
import { lookupKey, timeOrNull } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { hashSecret, secretPrefix, secretsMatch } from '@/lib/platform/secrets'
import { ownedRecord, requireLicenseAccess } from '../access'
import { KEY_PARTS } from '../keys'
import { type ClientView, clientQuery } from './schemas'

type ClientRow = Prisma.LicenseClientGetPayload<{ include: typeof KEY_PARTS }>

async function clientViewer({ db }: Context, clients: ClientRow[]): Promise<(client: ClientRow) => ClientView> {
  const uses = await db.keyUse.findMany({ where: { keyId: { in: clients.map(({ id }) => id) } } })
  const lastUses = new Map(uses.map((use) => [use.keyId, use.lastUsedAt]))
  return (client) => ({
    id: client.id,
    client_id: client.id,
    name: client.name,
    prefix: client.prefix,
    status: client.revokedAt ? 'revoked' : 'active',
    license_id: client.licenseId,
    license_status: client.license.status,
    created_at: client.createdAt.toISOString(),
    revoked_at: timeOrNull(client.revokedAt),
    last_used_at: timeOrNull(lastUses.get(client.id)),
  })
}

export async function requireClientAccess(
  { db, caller }: Context,
  clientId: string,
  staffAtLeast: StaffRole,
): Promise<ClientRow> {
  const client = await db.licenseClient.findUnique({ where: { id: lookupKey(clientId) }, include: KEY_PARTS })
  return ownedRecord(caller, client, ({ license }) => license.customerId, { staffAtLeast, noun: 'client' })
}

export async function getClient(context: Context, clientId: string): Promise<ClientView> {
  const client = await requireClientAccess(context, clientId, 'viewer')
  return (await clientViewer(context, [client]))(client)
}

/** Newest first. A leaked secret pasted whole is found by its prefix. */
export async function listClients(context: Context, licenseId: string, input?: unknown): Promise<List<ClientView>> {
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const query = parseQuery(clientQuery, input)
  const { status, search } = query
  const where: Prisma.LicenseClientWhereInput = {
    licenseId: id,
    ...(status && { revokedAt: status === 'revoked' ? { not: null } : null }),
    ...(search && { OR: [{ id: search }, { name: containing(search) }, { prefix: containing(secretPrefix(search)) }] }),
  }
  const table = context.db.licenseClient
  const list = await readList(query, { table, where, find: (page) => table.findMany({ ...page, include: KEY_PARTS }) })
  return mapList(list, await clientViewer(context, list.data))
}

/** Null unless the secret is that client's. Only one who has the secret learns that it was revoked. */
export async function findClientBySecret(
  { db }: Services,
  clientId: string,
  secret: string,
): Promise<{ id: string; licenseId: string; isRevoked: boolean } | null> {
  const client = await db.licenseClient.findUnique({ where: { id: lookupKey(clientId) } })
  if (!client || !secretsMatch(hashSecret(secret), client.secretHash)) return null
  return { id: client.id, licenseId: client.licenseId, isRevoked: client.revokedAt !== null }
}
