import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { LedgerEvent } from './event'

// Requests that nobody pays for get rows only within these limits, so that a flood cannot fill a disk. Those with a
// license, those of verified crawlers and all others each have a pool, so a flood that anyone can send empties only one.

export const UNBILLED_ROWS_PER_SECOND = 200
/** One license or crawler gets at most this much of its pool. */
const SHARE_OF_POOL = 0.5
/** Beyond the pool, a license or crawler gets a row a minute, and can save up this many. So none is ever out of sight. */
export const SPARE_ROWS = 20
/** Of a pool in a day. Any more share one allowance. */
export const MAX_SOURCES = 10_000

/** A response that began on an earlier day counts toward today. Only a clock that was wrong goes back over a week. */
export function isNewDay(day: number, today: number): boolean {
  return day > today || day < today - 7
}

interface Source {
  rows: number
  spareRows: number
  spareAtMs: number
}

class RowPool {
  rowsThisSecond = 0
  #rows = 0
  #spareRows = 0
  readonly #sources = new Map<string, Source>()
  readonly #size: number

  constructor(size: number) {
    this.#size = size
  }

  take(name: string, atMs: number, isPaced: boolean): boolean {
    const source = this.#sourceOf(name, atMs)
    const hasTime = !isPaced || this.rowsThisSecond < UNBILLED_ROWS_PER_SECOND
    if (hasTime && this.#rows < this.#size && source.rows < this.#size * SHARE_OF_POOL) {
      if (isPaced) this.rowsThisSecond += 1
      this.#rows += 1
      source.rows += 1
      return true
    }
    if (atMs > source.spareAtMs) {
      source.spareRows = Math.min(SPARE_ROWS, source.spareRows + (atMs - source.spareAtMs) / MINUTE_MS)
      source.spareAtMs = atMs
    }
    if (source.spareRows < 1 || this.#spareRows >= this.#size) return false
    source.spareRows -= 1
    this.#spareRows += 1
    return true
  }

  #sourceOf(name: string, atMs: number): Source {
    const key = this.#sources.size < MAX_SOURCES || this.#sources.has(name) ? name : ''
    let source = this.#sources.get(key)
    if (!source) {
      source = { rows: 0, spareRows: SPARE_ROWS, spareAtMs: atMs }
      this.#sources.set(key, source)
    }
    return source
  }
}

/** One process's rows for requests that are not billable: in a UTC day, at most twice its size for each pool. */
export class RowAllowance {
  readonly #size: number
  #day = Number.NEGATIVE_INFINITY
  #pools = new Map<string, RowPool>()

  constructor(poolRowsPerDay: number) {
    this.#size = poolRowsPerDay
  }

  take({ at_ms, license_id, crawler, verification, decision, metered_micros }: LedgerEvent): boolean {
    const day = Math.floor(at_ms / DAY_MS)
    if (isNewDay(day, this.#day)) [this.#day, this.#pools] = [day, new Map()]
    const name = license_id !== null ? 'licensed' : verification === 'verified' ? 'verified' : 'other'
    let pool = this.#pools.get(name)
    if (!pool) {
      pool = new RowPool(this.#size)
      this.#pools.set(name, pool)
    }
    // A lab's own 404s and 304s must not crowd out its refusals.
    const source = license_id !== null && decision !== 'refused' ? `${license_id} served` : (license_id ?? crawler)
    return pool.take(source, at_ms, metered_micros === undefined)
  }

  startSecond(): void {
    for (const pool of this.#pools.values()) pool.rowsThisSecond = 0
  }
}
