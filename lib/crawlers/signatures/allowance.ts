import { LRUCache } from 'lru-cache'

const MAX_SUBJECTS = 2000

/** A token bucket for each subject, in this process. It holds `amount`, and refills over `periodMs`. */
export class Allowance {
  readonly #periodMs: number
  readonly #unitMs: number
  readonly #spent = new LRUCache<string, { atMs: number; refillMs: number }>({ max: MAX_SUBJECTS })

  constructor(amount: number, periodMs: number) {
    this.#periodMs = periodMs
    this.#unitMs = periodMs / amount
  }

  has(subject: string, nowMs: number, cost = 1): boolean {
    return this.#refillMsAfter(subject, nowMs, cost) <= this.#periodMs
  }

  spend(subject: string, nowMs: number, cost = 1): void {
    this.#spent.set(subject, { atMs: nowMs, refillMs: this.#refillMsAfter(subject, nowMs, cost) })
  }

  /** A clock that is set back counts as time passing, or the bucket would stay empty until it had caught up. */
  #refillMsAfter(subject: string, nowMs: number, cost: number): number {
    const { atMs = nowMs, refillMs = 0 } = this.#spent.get(subject) ?? {}
    return Math.max(refillMs - Math.abs(nowMs - atMs), 0) + cost * this.#unitMs
  }
}
