import { LRUCache } from 'lru-cache'

const MAX_SUBJECTS = 2000

/** A token bucket for each subject, in this process. It holds `amount`, and refills over `periodMs`. */
export class Allowance {
  readonly #periodMs: number
  readonly #unitMs: number
  readonly #fullAtMs = new LRUCache<string, number>({ max: MAX_SUBJECTS })

  constructor(amount: number, periodMs: number) {
    this.#periodMs = periodMs
    this.#unitMs = periodMs / amount
  }

  has(subject: string, nowMs: number, cost = 1): boolean {
    return this.#fullAfter(subject, nowMs, cost) - nowMs <= this.#periodMs
  }

  spend(subject: string, nowMs: number, cost = 1): void {
    this.#fullAtMs.set(subject, this.#fullAfter(subject, nowMs, cost))
  }

  #fullAfter(subject: string, nowMs: number, cost: number): number {
    return Math.max(this.#fullAtMs.get(subject) ?? 0, nowMs) + cost * this.#unitMs
  }
}
