import type { StaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { lookupKey, timeOrNull } from '@/lib/platform/fields'
import type { Prisma, SignatureBinding } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { ownedRecord, requireLicenseAccess } from '../access'
import { KEY_PARTS } from '../keys'
import { type BindingView, bindingQuery, bindingView } from './schemas'

export type BindingRow = Prisma.SignatureBindingGetPayload<{ include: typeof KEY_PARTS }>

const WITH_STATUS: Record<BindingView['status'], Prisma.SignatureBindingWhereInput> = {
  pending: { revokedAt: null, provenAt: null },
  active: { revokedAt: null, provenAt: { not: null } },
  revoked: { revokedAt: { not: null } },
}

export function statusOf({ provenAt, revokedAt }: SignatureBinding): BindingView['status'] {
  return revokedAt ? 'revoked' : provenAt ? 'active' : 'pending'
}

export function subjectOf({ thumbprint, directoryUrl }: SignatureBinding): string {
  return thumbprint ? `the key ${thumbprint}` : `the directory ${directoryUrl}`
}

/**
 * What a lab signs to prove a claim. It is one line of prose, and what a crawler signs for a request always ends in a
 * line of "@signature-params". So no URL that a crawler can be made to fetch yields this signature.
 */
export function challengeOf(binding: SignatureBinding, installId: string, portalUrl: string): string {
  const { id, licenseId } = binding
  return `Wayleave claim ${id}: bind ${subjectOf(binding)} to the license ${licenseId} at ${portalUrl} (install ${installId})`
}

export async function loadInstallId({ db }: Context): Promise<string> {
  return (await db.gateState.findUniqueOrThrow({ where: { id: 1 }, select: { installId: true } })).installId
}

async function bindingViewer(context: Context, rows: BindingRow[]): Promise<(row: BindingRow) => BindingView> {
  const [installId, uses] = await Promise.all([
    loadInstallId(context),
    context.db.keyUse.findMany({ where: { keyId: { in: rows.map(({ id }) => id) } } }),
  ])
  const lastUses = new Map(uses.map((use) => [use.keyId, use.lastUsedAt]))
  return (row) => {
    const jwk = bindingView.shape.jwk.parse(row.jwk)
    const status = statusOf(row)
    return {
      id: row.id,
      name: row.name,
      status,
      license_id: row.licenseId,
      license_status: row.license.status,
      jwk,
      thumbprint: row.thumbprint,
      algorithm: jwk && (jwk.kty === 'RSA' ? 'rsa-pss-sha512' : 'ed25519'),
      directory: row.directoryUrl,
      challenge: status === 'pending' ? challengeOf(row, installId, context.config.portalUrl) : null,
      created_at: row.createdAt.toISOString(),
      proven_at: timeOrNull(row.provenAt),
      revoked_at: timeOrNull(row.revokedAt),
      last_used_at: timeOrNull(lastUses.get(row.id)),
    }
  }
}

export async function requireBindingAccess(
  { db, caller }: Context,
  id: string,
  staffAtLeast: StaffRole,
): Promise<BindingRow> {
  const row = await db.signatureBinding.findUnique({ where: { id: lookupKey(id) }, include: KEY_PARTS })
  return ownedRecord(caller, row, ({ license }) => license.customerId, { staffAtLeast, noun: 'signing key' })
}

export async function getBinding(context: Context, id: string): Promise<BindingView> {
  const row = await requireBindingAccess(context, id, 'viewer')
  return (await bindingViewer(context, [row]))(row)
}

/** Newest first. */
export async function listBindings(context: Context, licenseId: string, input?: unknown): Promise<List<BindingView>> {
  const { db } = context
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const query = parseQuery(bindingQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.SignatureBindingWhereInput = {
    licenseId: id,
    ...(query.status && WITH_STATUS[query.status]),
    ...(text && { OR: [{ id: query.search }, { name: text }, { thumbprint: text }, { directoryUrl: text }] }),
  }
  const list = await readList(query, {
    table: db.signatureBinding,
    where,
    find: (page) => db.signatureBinding.findMany({ ...page, include: KEY_PARTS }),
  })
  return mapList(list, await bindingViewer(context, list.data))
}
