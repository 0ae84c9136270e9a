import { KEY_PARTS, type KeyRow } from '@/lib/licensing/keys'
import type { Context } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'

/** The credentials that are secrets which we issued, and so can get out. */
export const WATCHED_KINDS = ['api_key', 'license_token'] as const

/** An API key, or a token client. */
export interface Watched
  extends Pick<KeyRow, 'id' | 'name' | 'prefix' | 'licenseId' | 'license' | 'revokedAt' | 'expiresAt'> {
  kind: (typeof WATCHED_KINDS)[number]
}

export async function findWatched(
  { db }: Context,
  where: Prisma.ApiKeyWhereInput & Prisma.LicenseClientWhereInput,
): Promise<Watched[]> {
  const [keys, clients] = await Promise.all([
    db.apiKey.findMany({ where, include: KEY_PARTS }),
    db.licenseClient.findMany({ where, include: KEY_PARTS }),
  ])
  return [
    ...keys.map((key): Watched => ({ ...key, kind: 'api_key' })),
    ...clients.map((client): Watched => ({ ...client, kind: 'license_token', expiresAt: null })),
  ]
}

export function nounOf(kind: Watched['kind']): string {
  return kind === 'api_key' ? 'key' : 'client'
}
