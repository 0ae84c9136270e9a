import { createHmac, randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { deriveKey, seal, unseal } from '@/lib/platform/secrets'

export const KEY_LIFE_MS = 48 * HOUR_MS
/** A claim this old belongs to a process that died, and the next attempt takes it over. */
export const CLAIM_LIFE_MS = 2 * MINUTE_MS
/** Between a repeat's looks at a claim that another attempt holds. */
const PAUSES_MS = [25, 50, 100, 200, 400, 800, 1200, 2200]

export interface Keyed {
  /** Whose key it is, for what, and the key itself. Two attempts meet only if all of these are equal. */
  key: readonly (string | boolean | null)[]
  /** Equal for a repeat, and for nothing else. */
  request: string
}

export interface Done {
  answer: string
  /** The checkout that the answer shows. With none, nothing was done, and the key stays free. */
  purchaseId: string | null
}

interface Claim {
  id: string
  requestHash: string
  attempt: string
  /** It is not stored, and cannot be had from the table and SECRET_KEY without the caller's key and request. */
  sealingKey: Buffer
}

/**
 * Does `work` once for a key, in whichever process, and gives every repeat the same answer. Null if the key was used
 * for another request. If `work` throws, the key is free again.
 */
export async function doOnce(
  services: Services,
  keyed: Keyed,
  work: () => Promise<Done>,
  pausesMs: readonly number[] = PAUSES_MS,
): Promise<string | null> {
  const claim = claimOf(services, keyed)
  for (const pauseMs of [0, ...pausesMs]) {
    if (pauseMs > 0) await sleep(pauseMs)
    if (await take(services, claim)) return doClaimed(services, claim, work)
    const held = await services.db.idempotencyKey.findUnique({ where: { id: claim.id } })
    if (held && held.requestHash !== claim.requestHash) return null
    if (held?.answer) return unseal(claim.sealingKey, Buffer.from(held.answer))
  }
  const message = 'An earlier request with this idempotency key is still being answered. Send it again, unchanged.'
  throw new WayleaveError('unavailable', message, { retryAfterSeconds: 5 })
}

function claimOf({ config }: Services, { key, request }: Keyed): Claim {
  const secret = deriveKey(config.secretKey, 'idempotency')
  const mac = (...parts: unknown[]): Buffer => createHmac('sha256', secret).update(JSON.stringify(parts)).digest()
  return {
    id: mac('id', key).toString('base64url'),
    requestHash: mac('request', key, request).toString('base64url'),
    attempt: randomUUID(),
    sealingKey: mac('answer', key, request),
  }
}

async function take({ pool, now }: Services, { id, requestHash, attempt }: Claim): Promise<boolean> {
  const { rowCount } = await pool.query(
    `INSERT INTO idempotency_keys AS held (id, request_hash, attempt, expires_at) VALUES ($1, $2, $3, $5)
     ON CONFLICT (id) DO UPDATE SET request_hash = $2, attempt = $3, expires_at = $5, answer = NULL, purchase_id = NULL
     WHERE held.expires_at <= $4`,
    [id, requestHash, attempt, new Date(now()), new Date(now() + CLAIM_LIFE_MS)],
  )
  return rowCount === 1
}

async function doClaimed(services: Services, claim: Claim, work: () => Promise<Done>): Promise<string> {
  let done: Done | undefined
  try {
    done = await work()
    return done.answer
  } finally {
    // Work that is done is told to the caller even so: a 503 would have it done again.
    await settle(services, claim, done).catch((error: unknown) => {
      services.log.error({ err: error }, 'an idempotency key could not be settled')
    })
  }
}

async function settle({ db, now }: Services, { id, attempt, sealingKey }: Claim, done?: Done): Promise<void> {
  const where = { id, attempt }
  if (!done?.purchaseId) {
    await db.idempotencyKey.deleteMany({ where })
    return
  }
  const answer = new Uint8Array(seal(sealingKey, done.answer))
  const data = { answer, purchaseId: done.purchaseId, expiresAt: new Date(now() + KEY_LIFE_MS) }
  await db.idempotencyKey.updateMany({ where, data })
}

export async function pruneIdempotencyKeys({ db, now }: Services): Promise<void> {
  await db.idempotencyKey.deleteMany({ where: { expiresAt: { lte: new Date(now()) } } })
}
