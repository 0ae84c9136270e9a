import { timeProblem } from '@/lib/crawlers/signatures/lifetime'
import type { MessageSignature } from '@/lib/crawlers/signatures/message'
import { ALGORITHMS } from '@/lib/crawlers/signatures/public-key'

// What Web Bot Auth asks of a signature, beyond RFC 9421.

export interface Limits {
  maxLifetimeSeconds: number
  allowsTestKeys: boolean
}

/** Only the published vectors need others. */
export const LIMITS: Limits = { maxLifetimeSeconds: 24 * 3600, allowsTestKeys: false }

export const MAX_SIGNATURES = 4
export const MAX_HEADER_LENGTH = 8192
const MAX_COMPONENTS = 32

export interface Circumstances {
  nowMs: number
  hasAgentHeader: boolean
  limits: Limits
}

/** Finishes "The signature …", if it breaks a rule. No key is needed to tell. */
export function breachOf(signature: MessageSignature, { nowMs, hasAgentHeader, limits }: Circumstances): string | null {
  const { label, components, createdSeconds, expiresSeconds, keyId, algorithm, alone } = signature
  const covers = (wanted: string): boolean => components.some(({ name }) => name === wanted)
  if (alone.signature === null) return `is missing: the Signature header has no readable "${label.slice(0, 100)}".`
  if (!keyId) return 'has no keyid. Give the JWK thumbprint of its key.'
  if (createdSeconds === null || expiresSeconds === null) return 'needs created and expires, in whole Unix seconds.'
  if (algorithm !== null && !ALGORITHMS.some((known) => known === algorithm))
    return `has an alg that is not accepted. Use ${ALGORITHMS.join(' or ')}.`
  if (components.length > MAX_COMPONENTS) return `covers more than ${MAX_COMPONENTS} components.`
  if (!covers('@authority') && !covers('@target-uri')) return 'must cover @authority or @target-uri.'
  if (hasAgentHeader && !covers('signature-agent')) return 'must cover signature-agent, since that header is sent.'
  if (expiresSeconds < createdSeconds) return 'expires before it was created.'
  if (expiresSeconds - createdSeconds > limits.maxLifetimeSeconds)
    return `lasts too long. Let it expire within ${limits.maxLifetimeSeconds / 3600} hours.`
  return timeProblem(signature, nowMs)
}

/** A header of which only one member is signed does not count. */
export function coveredHeaders({ components }: MessageSignature): string[] {
  return components.filter(({ name, member }) => !name.startsWith('@') && member === null).map(({ name }) => name)
}
