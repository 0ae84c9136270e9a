import { setTimeout as sleep } from 'node:timers/promises'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Log } from '@/lib/platform/log'
import { reasonOf } from '@/lib/platform/outage'

export interface Supervisable {
  /** Resolves with how it ended. Missing for a role that runs in this process. */
  ended?: Promise<string>
  child?: { pid?: number }
  stop(): Promise<void>
}

const FIRST_PAUSE_MS = 100
const LONGEST_PAUSE_MS = 10 * SECOND_MS
/** After running this long, a process has a clean record. */
const STABLE_MS = 30 * SECOND_MS

export function restartPauseMs(failuresInARow: number): number {
  return Math.min(FIRST_PAUSE_MS * 2 ** failuresInARow, LONGEST_PAUSE_MS)
}

/** Keeps a group of processes running until it is told to stop them. */
export class Supervisor {
  readonly #log: Log
  readonly #stopping = new AbortController()
  readonly #current = new Map<string, Promise<Supervisable>>()

  constructor(log: Log) {
    this.#log = log
  }

  /** Throws if this first start fails. After that, whenever it ends it is started again. */
  async keep<Running extends Supervisable>(name: string, start: () => Promise<Running>): Promise<Running> {
    const running = await this.#start(name, start)
    if (running.ended) void this.#revive(name, start, running.ended)
    return running
  }

  /** Those still starting are let finish, and then stopped. */
  async stop(): Promise<void> {
    this.#stopping.abort()
    await Promise.allSettled([...this.#current.values()].map(async (starting) => (await starting).stop()))
  }

  #start<Running extends Supervisable>(name: string, start: () => Promise<Running>): Promise<Running> {
    this.#stopping.signal.throwIfAborted()
    const starting = start().then((running) => {
      if (running.child) this.#log.info({ name, pid: running.child.pid }, 'started')
      return running
    })
    this.#current.set(name, starting)
    return starting
  }

  async #revive(name: string, start: () => Promise<Supervisable>, firstEnding: Promise<string>): Promise<void> {
    const { signal } = this.#stopping
    let ending = firstEnding
    for (let failures = 0; ; failures++) {
      const startedAtMs = performance.now()
      const reason = await ending
      if (performance.now() - startedAtMs > STABLE_MS) failures = 0
      await sleep(restartPauseMs(failures), null, { signal }).catch(() => {})
      if (signal.aborted) return
      this.#log.warn({ reason }, `the ${name} ended, and is being started again`)
      ending = this.#start(name, start).then((running) => running.ended ?? '', reasonOf)
    }
  }
}
