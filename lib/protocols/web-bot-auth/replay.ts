import { GRACE_MS, MAX_AHEAD_MS } from '@/lib/crawlers/signatures/lifetime'
import type { MessageSignature } from '@/lib/crawlers/signatures/message'
import type { Nonces, Share } from '@/lib/crawlers/signatures/nonces'
import { type GateKey, standingAt } from '@/lib/gate/directory/model'
import { type Refusal, unavailable } from '@/lib/gate/refusal'
import { SECOND_MS } from '@/lib/platform/clock'
import { overused } from './flaws'

/** With no nonce, two honest requests for one URL within a second have the same signature. */
const REPEAT_WINDOW_MS = 5 * SECOND_MS
/** However slow its license, a lab may sign this often. */
const SLOWEST_PACE_MS = 500

export interface Verified {
  signature: MessageSignature
  /** The install and the key. */
  scope: string
  /** What was signed. Unlike the signature's bytes, it has one spelling. */
  base: Uint8Array
  /** The method, the URL and any hash of the body. */
  purpose: string
  bindings: readonly GateKey[]
  /** Whether the policy or the registry names the signer. */
  isListed: boolean
  nowMs: number
}

/** Uses a signature up, and says why it does not count if it may have been used before. */
export async function spend(nonces: Nonces, verified: Verified): Promise<Refusal | null> {
  const { signature, scope, base, purpose, bindings, nowMs } = verified
  const { nonce, createdSeconds, expiresSeconds } = signature
  // The protocol lets it be used again, and nobody pays for it.
  if (nonce === null && bindings.length === 0) return null

  const { earlier, knownSinceMs, isShared } = await nonces.record({
    token: `${scope} ${nonce === null ? `base ${Buffer.from(base).toString()}` : `nonce ${nonce}`}`,
    purpose,
    // Another node's clock may be behind this one's.
    forgetAtMs: (expiresSeconds ?? 0) * SECOND_MS + GRACE_MS + MAX_AHEAD_MS,
    share: shareOf(verified),
  })
  if (earlier && nonce !== null) return overused("The signature's nonce has been used. Sign each request anew.")
  if (earlier && (!earlier.hadSamePurpose || nowMs - earlier.atMs > REPEAT_WINDOW_MS))
    return overused('The signature has been used. Sign each request anew, with a nonce.')

  const isRemembered = (createdSeconds ?? 0) >= Math.floor(knownSinceMs / SECOND_MS)
  if (isRemembered || bindings.every(({ id }) => madeAtMs(id) > knownSinceMs && isShared)) return null
  const why = isShared
    ? 'was created before the record of used ones was last lost'
    : 'is too old to be checked for reuse now'
  return { ...unavailable(`The signature ${why}. Sign the request anew.`), retryAfterSeconds: 1 }
}

/**
 * A nonce is recorded before any limit is asked, and anyone can apply for a license and bind a key. So a lab's share is
 * twice the rate of its active licenses.
 */
function shareOf({ bindings, isListed, nowMs }: Verified): Share | null {
  if (isListed) return { owner: '', everyMs: 0 }
  const active = bindings.map(({ license }) => license).filter(({ status }) => status === 'active')
  if (!active[0]) return null
  const perSecond = active
    .map((license) => standingAt(license, nowMs).terms.rate_limit)
    .reduce((sum, { requests, seconds }) => sum + requests / seconds, 0)
  return { owner: active[0].id, everyMs: Math.min(SECOND_MS / (2 * perSecond), SLOWEST_PACE_MS) }
}

/** Nothing can have been billed to a binding before it was made, and an id starts with that time. */
function madeAtMs(id: string): number {
  const start = id.indexOf('_') + 1
  return Number.parseInt(id.slice(start, start + 12), 16)
}
