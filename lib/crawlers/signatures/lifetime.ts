import { SECOND_MS } from '@/lib/platform/clock'
import type { MessageSignature } from './message'

/** How far a signer's clock may run ahead of ours. */
export const MAX_AHEAD_MS = 60 * SECOND_MS
/** One that runs behind only shortens its signatures' lives, so it needs less allowance. */
export const GRACE_MS = 5 * SECOND_MS

/** Finishes "The signature …", if it is not good now. */
export function timeProblem({ createdSeconds, expiresSeconds }: MessageSignature, nowMs: number): string | null {
  const clock = `The time here is ${Math.floor(nowMs / SECOND_MS)}, in Unix seconds.`
  if (createdSeconds !== null && createdSeconds * SECOND_MS > nowMs + MAX_AHEAD_MS)
    return `was created in the future, at ${createdSeconds}. ${clock}`
  if (expiresSeconds !== null && expiresSeconds * SECOND_MS + GRACE_MS < nowMs)
    return `expired at ${expiresSeconds}. ${clock}`
  return null
}
