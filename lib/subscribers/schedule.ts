import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Subscriber } from '@/lib/platform/generated/client'
import type { Reading } from './mapping'

/** With no expiry to go by, a license outlasts the last answer by one to two times this. */
export const UNDATED_MS = 7 * DAY_MS

/** Before the expiry. A renewal that the system has by the last of these leaves no gap. */
const LEADS_MS = [HOUR_MS, 10 * MINUTE_MS, MINUTE_MS, 0]
const LONGEST_RETRY_MS = 4 * HOUR_MS

/** Until when a membership counts, given what was just read and what held before. Null if it never has. */
export function activeUntilAfter(
  reading: Reading | null,
  before: Date | null,
  graceHours: number,
  at: Date,
): Date | null {
  const cutShort = before && (before < at ? before : at)
  if (!reading?.plan) return cutShort
  if (reading.expiresAt) {
    const until = new Date(reading.expiresAt.getTime() + graceHours * HOUR_MS)
    return until > at ? until : (cutShort ?? until)
  }
  // Moving it takes the gate's lock, so that is done once a week and not at every check.
  const leftMs = (before?.getTime() ?? 0) - at.getTime()
  return leftMs >= UNDATED_MS && leftMs <= 2 * UNDATED_MS ? before : new Date(at.getTime() + 2 * UNDATED_MS)
}

/** Daily; sooner after a failure; and ever closer to the end of a membership, then ever less often after it. */
export function nextCheckAt(
  { activeUntil, failures, fault }: Pick<Subscriber, 'activeUntil' | 'failures' | 'fault'>,
  at: Date,
): Date {
  const waitsMs = [DAY_MS]
  const needsReader = fault === 'revoked' || fault === 'link_lost'
  if (failures > 0 && !needsReader) waitsMs.push(Math.min(MINUTE_MS * 2 ** (failures - 1), LONGEST_RETRY_MS))
  if (activeUntil) {
    const leftMs = activeUntil.getTime() - at.getTime()
    if (leftMs > 0) waitsMs.push(...LEADS_MS.map((leadMs) => leftMs - leadMs).filter((waitMs) => waitMs > 0))
    else waitsMs.push(Math.max(-leftMs, needsReader ? HOUR_MS : MINUTE_MS))
  }
  return new Date(at.getTime() + Math.min(...waitsMs))
}
