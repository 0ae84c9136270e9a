import { createPrivateKey, generateKeyPairSync, type KeyObject } from 'node:crypto'
import { type Change, change } from '@/lib/platform/change'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { asSystem, type Context, type Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { ProfileKey } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { decryptSecret, deriveKey, encryptSecret } from '@/lib/platform/secrets'

/** How long a key is in the profile before it signs: far longer than the profile may be cached. */
export const NOTICE_MS = HOUR_MS
/** How long it stays there after its last signature. UCP asks for no less. */
export const AFTERLIFE_DAYS = 7
export const AFTERLIFE_MS = AFTERLIFE_DAYS * DAY_MS

export interface Signer {
  keyId: string
  privateKey: KeyObject
}

/** The key that signs now. One is made if there is none, or if SECRET_KEY has been replaced and no longer opens it. */
export async function loadSigner(services: Services): Promise<Signer> {
  const { db, config, now } = services
  return (
    openKey(config.secretKey, await findCurrentKey(db, new Date(now()))) ??
    changeKeys(asSystem(services), async (step) => {
      const current = await findCurrentKey(step.tx, step.at)
      const why = current ? 'SECRET_KEY has been replaced, and does not open the last one.' : 'It is the first.'
      return openKey(config.secretKey, current) ?? addKey(step, step.at, why)
    })
  )
}

/** By its end alone, so that a node whose clock is behind does not find none. */
export function findCurrentKey(db: Transaction, at: Date): Promise<ProfileKey | null> {
  return db.profileKey.findFirst({
    where: { privateKey: { not: null }, OR: [{ signsUntil: null }, { signsUntil: { gt: at } }] },
    orderBy: { signsUntil: { sort: 'asc', nulls: 'last' } },
  })
}

/** One at a time, across processes. Reading and signing go on meanwhile. */
export function changeKeys<Result>(context: Context, work: (step: Change) => Promise<Result>): Promise<Result> {
  return change(context, work, async (tx) => {
    await tx.$executeRaw`LOCK TABLE profile_keys IN SHARE ROW EXCLUSIVE MODE`
  })
}

/** Makes a key, which takes over from all others at `signsFrom`. `why` is a sentence for the audit log. */
export async function addKey({ tx, at, config, audit }: Change, signsFrom: Date, why: string): Promise<Signer> {
  // Otherwise a node with a stale SECRET_KEY and the others would retire each other's keys for ever.
  const check = await tx.secretKeyCheck.findFirst()
  if (check && check.digest !== deriveKey(config.secretKey, 'key check').toString('hex')) {
    throw new WayleaveError('unavailable', "This process cannot sign: its SECRET_KEY is not the install's.")
  }
  await tx.profileKey.updateMany({
    where: { OR: [{ signsUntil: null }, { signsUntil: { gt: signsFrom } }] },
    data: { signsUntil: signsFrom },
  })
  await eraseSpentKeys(tx, at)

  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const { kty, crv, x, y } = publicKey.export({ format: 'jwk' })
  const { id } = await tx.profileKey.create({
    data: {
      id: newId('uky'),
      publicJwk: { kty, crv, x, y },
      privateKey: encryptSecret(config.secretKey, String(privateKey.export({ format: 'pem', type: 'pkcs8' }))),
      createdAt: at,
      signsFrom,
    },
  })
  await audit({ action: 'ucp_key.created', subjectId: id, summary: `Made a key for the UCP profile. ${why}` })
  return { keyId: id, privateKey }
}

export async function eraseSpentKeys(db: Transaction, at: Date): Promise<void> {
  const where = { signsUntil: { lte: at }, privateKey: { not: null } }
  await db.profileKey.updateMany({ where, data: { privateKey: null } })
}

function openKey(secretKey: string, key: ProfileKey | null): Signer | null {
  if (!key?.privateKey) return null
  try {
    return { keyId: key.id, privateKey: createPrivateKey(decryptSecret(secretKey, key.privateKey)) }
  } catch {
    return null
  }
}
