import { LRUCache } from 'lru-cache'
import { type Clock, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { Allowance } from './allowance'
import type { Problem } from './public-key'

export const FRESH_MS = { min: MINUTE_MS, max: HOUR_MS }
/** Between two fetches of one document. It doubles with each failure. */
const PAUSE_MS = { min: 10 * SECOND_MS, max: MINUTE_MS }
const MAX_KNOWN = 10_000
export const STRANGERS = { kept: 500, inFlight: 16, perMinute: 120, perMinuteByHost: 10, perMinuteByClient: 20 }

export interface Copy<Value, Failure = Problem> {
  /** From the last good fetch. */
  value: Value | null
  fetchedAtMs: number
  freshUntilMs: number
  nextFetchAtMs: number
  /** Since the last good fetch. */
  failures: number
  failure: Failure | null
}

const NEVER_FETCHED = { value: null, fetchedAtMs: 0, freshUntilMs: 0, nextFetchAtMs: 0, failures: 0, failure: null }

/**
 * This process's copies of documents that callers name by URL. Those that the install does not know share one small
 * allowance of fetches and of memory, so strangers cannot push out the others.
 */
export class Copies<Value extends { freshForMs: number }, Failure extends Problem = Problem> {
  readonly #fetch: (url: string) => Promise<Value | Failure>
  readonly #now: Clock
  readonly #known = new LRUCache<string, Copy<Value, Failure>>({ max: MAX_KNOWN })
  readonly #strangers = new LRUCache<string, Copy<Value, Failure>>({ max: STRANGERS.kept })
  readonly #fetches = new Map<string, Promise<void>>()
  readonly #inAll = new Allowance(STRANGERS.perMinute, MINUTE_MS)
  readonly #byHost = new Allowance(STRANGERS.perMinuteByHost, MINUTE_MS)
  readonly #byClient = new Allowance(STRANGERS.perMinuteByClient, MINUTE_MS)
  #strangersInFlight = 0

  constructor(fetch: (url: string) => Promise<Value | Failure>, now: Clock) {
    this.#fetch = fetch
    this.#now = now
  }

  of(url: string, isKnown: boolean): Copy<Value, Failure> {
    const copy = this.#known.get(url) ?? this.#strangers.get(url)
    if (copy && isKnown && this.#strangers.delete(url)) this.#known.set(url, copy)
    return copy ?? NEVER_FETCHED
  }

  inFlight(url: string): Promise<void> | undefined {
    return this.#fetches.get(url)
  }

  /** Starts a fetch, where none is in flight. Null if strangers have had their share. `client` is who asks. */
  refresh(url: string, isKnown: boolean, client: string): Promise<void> | null {
    if (!isKnown && !this.#admitStranger(url, client)) return null
    const fetching = this.#fetch(url)
      .then((result) => {
        const copy = this.#after(this.of(url, isKnown), result)
        const home = isKnown || this.#known.has(url) ? this.#known : this.#strangers
        home.set(url, copy)
      })
      .finally(() => {
        this.#fetches.delete(url)
        if (!isKnown) this.#strangersInFlight -= 1
      })
    this.#fetches.set(url, fetching)
    return fetching
  }

  #admitStranger(url: string, client: string): boolean {
    const nowMs = this.#now()
    const shares = [
      [this.#inAll, ''],
      [this.#byHost, new URL(url).host],
      [this.#byClient, client],
    ] as const
    if (this.#strangersInFlight >= STRANGERS.inFlight) return false
    if (!shares.every(([allowance, subject]) => allowance.has(subject, nowMs))) return false
    for (const [allowance, subject] of shares) allowance.spend(subject, nowMs)
    this.#strangersInFlight += 1
    return true
  }

  #after(old: Copy<Value, Failure>, result: Value | Failure): Copy<Value, Failure> {
    const nowMs = this.#now()
    if ('problem' in result) {
      const pauseMs = Math.min(PAUSE_MS.min * 2 ** old.failures, PAUSE_MS.max)
      return { ...old, failure: result, failures: old.failures + 1, nextFetchAtMs: nowMs + pauseMs }
    }
    const freshUntilMs = nowMs + Math.min(Math.max(result.freshForMs, FRESH_MS.min), FRESH_MS.max)
    return { ...NEVER_FETCHED, value: result, fetchedAtMs: nowMs, freshUntilMs, nextFetchAtMs: nowMs + PAUSE_MS.min }
  }
}
