import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { UNSAID } from './unsaid'

export const PAGE_LIFE_MS = HOUR_MS
/** The most that AirPay accepts. */
export const LONGEST_PAGE_MS = DAY_MS

/** A page is read at the ages of 5, 10 … 100 seconds, and then of 5, 10 … minutes. A late read moves no later one. */
export function rereadAfterMs(ageMs: number): number {
  const { steps, lastStepMs } = UNSAID.schedule
  const stepMs = steps.find(({ untilMs }) => ageMs < untilMs)?.stepMs ?? lastStepMs
  return stepMs - (Math.max(ageMs, 0) % stepMs)
}
