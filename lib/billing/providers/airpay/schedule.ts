import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'

export const PAGE_LIFE_MS = HOUR_MS
/** The most that AirPay accepts. */
export const LONGEST_PAGE_MS = DAY_MS

const STEPS = [
  { untilMs: 100 * SECOND_MS, stepMs: 5 * SECOND_MS },
  { untilMs: DAY_MS, stepMs: 5 * MINUTE_MS },
]
/** The guide's schedule has ended, but a page with no final status may still have been paid. */
const LAST_STEP_MS = HOUR_MS

/** A page is read at the ages of 5, 10 … 100 seconds, and then of 5, 10 … minutes. A late read moves no later one. */
export function rereadAfterMs(ageMs: number): number {
  const stepMs = STEPS.find(({ untilMs }) => ageMs < untilMs)?.stepMs ?? LAST_STEP_MS
  return stepMs - (Math.max(ageMs, 0) % stepMs)
}
