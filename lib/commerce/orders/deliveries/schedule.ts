import { HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'

/** After each failed attempt. They come to just under three days. */
const PAUSES_MS = [
  10 * SECOND_MS,
  MINUTE_MS,
  5 * MINUTE_MS,
  15 * MINUTE_MS,
  HOUR_MS,
  2 * HOUR_MS,
  4 * HOUR_MS,
  8 * HOUR_MS,
  12 * HOUR_MS,
  20 * HOUR_MS,
  24 * HOUR_MS,
]

/** Null when it is time to give up. */
export function pauseAfterMs(failures: number): number | null {
  return PAUSES_MS[failures - 1] ?? null
}
