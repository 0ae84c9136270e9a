import { createHmac } from 'node:crypto'
import { requireStaff } from '@/lib/platform/caller'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import type { OauthRecord, Prisma } from '@/lib/platform/generated/client'
import { deriveKey, hashSecret } from '@/lib/platform/secrets'

export type RecordKind = 'Interaction' | 'AuthorizationCode' | 'DeviceCode' | 'RefreshToken' | 'ReplayDetection'

/** So that a late caller is told "expired", and not "unknown". */
const KEPT_AFTER_EXPIRY_MS = HOUR_MS

export interface RecordKey {
  kind: RecordKind
  idHash: string
}

export function recordKey(kind: RecordKind, id: string): RecordKey {
  return { kind, idHash: hashSecret(id) }
}

/** It may have expired. */
export function findRecord({ db }: Services, kind: RecordKind, id: string): Promise<OauthRecord | null> {
  return db.oauthRecord.findUnique({ where: { kind_idHash: recordKey(kind, id) } })
}

export function hasExpired({ now }: Services, record: OauthRecord): boolean {
  return record.expiresAt.getTime() <= now()
}

export function hashUserCode({ config }: Services, userCode: string): string {
  return createHmac('sha256', deriveKey(config.secretKey, 'user codes')).update(userCode).digest('hex')
}

/** Adds a person's answer to the payload. False if there already is one. */
export async function recordDecision(
  { db, now }: Services,
  { kind, idHash, payload }: OauthRecord,
  answer: object,
  linkId: string | null,
): Promise<boolean> {
  const { count } = await db.oauthRecord.updateMany({
    where: { kind, idHash, decidedAt: null },
    data: { payload: { ...(payload as Prisma.JsonObject), ...answer }, linkId, decidedAt: new Date(now()) },
  })
  return count > 0
}

/** Deletes what has expired, and the codes and tokens of links that have ended. None of it still worked. */
export async function pruneOauthRecords({ caller, db, now }: Context): Promise<void> {
  requireStaff(caller, 'owner')
  await db.oauthRecord.deleteMany({ where: { expiresAt: { lte: new Date(now() - KEPT_AFTER_EXPIRY_MS) } } })
  await db.oauthRecord.deleteMany({ where: { link: { endedAt: { not: null } } } })
}
