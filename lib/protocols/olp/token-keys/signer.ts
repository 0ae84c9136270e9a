import { createPrivateKey, generateKeyPairSync, type KeyObject } from 'node:crypto'
import { SignJWT } from 'jose'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { DAY_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { TokenKey } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { decryptSecret, deriveKey, encryptSecret, LICENSE_TOKEN_TYPE } from '@/lib/platform/secrets'
import { type Claims, TOKEN_ALGORITHM, TOKEN_LIFE_SECONDS } from '../token'

export const KEY_LIFE_DAYS = 30
/** A token's life, and some more for one that was being signed just then and for clocks that differ. */
export const RETIRED_KEY_LIFE_MS = TOKEN_LIFE_SECONDS * SECOND_MS + 5 * MINUTE_MS
/** Every gate loads every key, so old ones do not stay for ever. The audit log keeps their story. */
const KEPT_MS = 90 * DAY_MS

export const CURRENT_KEY = { where: { retiredAt: null } }

interface Signer {
  key: TokenKey
  privateKey: KeyObject
}

export async function signToken(services: Services, claims: Claims): Promise<string> {
  const { key, privateKey } = await loadSigner(services)
  // `typ` is first, so that every token begins with LICENSE_TOKEN_START.
  return new SignJWT(claims)
    .setProtectedHeader({ typ: LICENSE_TOKEN_TYPE, alg: TOKEN_ALGORITHM, kid: key.id })
    .sign(privateKey)
}

/** The current key, which every gate has. One is made if there is none, or if it is old or can no longer be opened. */
export async function loadSigner(services: Services): Promise<Signer> {
  const known = openKey(services, await services.db.tokenKey.findFirst(CURRENT_KEY))
  if (typeof known !== 'string' && known.key.announcedAt) return known

  // Another portal may have made the key and still be waiting for the gates. Even an empty change waits for them too.
  const signer = await changeGate(asSystem(services), async (step) => {
    const current = openKey(services, await step.tx.tokenKey.findFirst(CURRENT_KEY))
    return typeof current === 'string' ? replaceKey(step, current) : current
  })
  await markAnnounced(services, signer.key.id)
  return signer
}

/** Call once a `changeGate` that saw the key has returned. */
export async function markAnnounced({ db, now }: Services, id: string): Promise<void> {
  await db.tokenKey.updateMany({ where: { id, announcedAt: null }, data: { announcedAt: new Date(now()) } })
}

/** Retires the current key, if there is one, and makes the next. `why` is a sentence for the audit log. */
export async function replaceKey({ tx, at, config, audit }: GateChange, why: string): Promise<Signer> {
  // Otherwise a portal with a stale SECRET_KEY and the others would retire each other's keys for ever.
  const check = await tx.secretKeyCheck.findFirst()
  if (check && check.digest !== deriveKey(config.secretKey, 'key check').toString('hex')) {
    throw new WayleaveError('unavailable', "This process cannot sign: its SECRET_KEY is not the install's.")
  }
  const expiresAt = new Date(at.getTime() + RETIRED_KEY_LIFE_MS)
  await tx.tokenKey.deleteMany({ where: { retiredAt: { lt: new Date(at.getTime() - KEPT_MS) } } })
  await tx.tokenKey.updateMany({ ...CURRENT_KEY, data: { retiredAt: at, expiresAt, privateKey: null } })

  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const { kty, crv, x, y } = publicKey.export({ format: 'jwk' })
  const key = await tx.tokenKey.create({
    data: {
      id: newId('tky'),
      publicJwk: { kty, crv, x, y },
      privateKey: encryptSecret(config.secretKey, String(privateKey.export({ format: 'pem', type: 'pkcs8' }))),
      createdAt: at,
    },
  })
  await audit({ action: 'token_key.created', subjectId: key.id, summary: `Made a key for license tokens. ${why}` })
  return { key, privateKey }
}

/** Or else why the next key is needed. */
function openKey({ config, now }: Services, key: TokenKey | null): Signer | string {
  if (!key?.privateKey) return 'It is the first.'
  if (now() - key.createdAt.getTime() >= KEY_LIFE_DAYS * DAY_MS) return `The last one was ${KEY_LIFE_DAYS} days old.`
  try {
    return { key, privateKey: createPrivateKey(decryptSecret(config.secretKey, key.privateKey)) }
  } catch {
    return 'SECRET_KEY has been replaced, and does not open the last one.'
  }
}
