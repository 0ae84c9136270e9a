import type { Log } from './log'

export interface Outage {
  began(error: unknown): void
  ended(): void
}

/** For something that is retried all the time: one log line when it starts failing, and one when it works again. */
export function outageLog(log: Log, what: string): Outage {
  let isOut = false
  return {
    began(error) {
      if (!isOut) log.warn({ reason: reasonOf(error) }, `${what} is failing`)
      isOut = true
    },
    ended() {
      if (isOut) log.info(`${what} works again`)
      isOut = false
    },
  }
}

export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}
