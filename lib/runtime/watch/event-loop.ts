import { monitorEventLoopDelay } from 'node:perf_hooks'
import { SECOND_MS } from '@/lib/platform/clock'

/** Node's default would wake an idle process a hundred times a second. */
const RESOLUTION_MS = 100
const WINDOW_MS = 30 * SECOND_MS

let readDelayMs: (() => number) | undefined

/** The longest that a timer has run late in the last 30 to 60 seconds. The first call starts the watch. */
export function eventLoopDelaySeconds(): number {
  readDelayMs ??= watch()
  return readDelayMs() / SECOND_MS
}

function watch(): () => number {
  const delays = monitorEventLoopDelay({ resolution: RESOLUTION_MS })
  const longestMs = (): number => Math.max(0, delays.max / 1e6 - RESOLUTION_MS)
  let lastWindowMs = 0
  delays.enable()
  setInterval(() => {
    lastWindowMs = longestMs()
    delays.reset()
  }, WINDOW_MS).unref()
  return () => Math.max(lastWindowMs, longestMs())
}
