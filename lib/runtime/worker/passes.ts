import type { ProcessState } from '@/lib/operations/reports'
import { type Clock, SECOND_MS } from '@/lib/platform/clock'
import type { Log } from '@/lib/platform/log'
import { outageLog, reasonOf } from '@/lib/platform/outage'
import { type Repeater, repeat } from '@/lib/platform/repeat'

const MAX_REASON_LENGTH = 500

/** Repeats the worker's passes, and knows which of them are failing. */
export class Passes {
  readonly #log: Log
  readonly #now: Clock
  readonly #failing = new Map<string, { sinceMs: number; reason: string }>()

  constructor({ log, now }: { log: Log; now: Clock }) {
    this.#log = log
    this.#now = now
  }

  keepDoing(what: string, pauseMs: number, task: () => Promise<void>): Repeater {
    const outage = outageLog(this.#log, what)
    return repeat(pauseMs, async () => {
      try {
        await task()
        this.#failing.delete(what)
        outage.ended()
      } catch (error) {
        const sinceMs = this.#failing.get(what)?.sinceMs ?? this.#now()
        this.#failing.set(what, { sinceMs, reason: reasonOf(error).trim().slice(0, MAX_REASON_LENGTH) })
        outage.began(error)
      }
    })
  }

  get failing(): ProcessState['failing_passes'] {
    return [...this.#failing].map(([name, { sinceMs, reason }]) => ({
      name,
      failing_seconds: Math.floor((this.#now() - sinceMs) / SECOND_MS),
      reason,
    }))
  }
}
