import { DAY_MS } from '@/lib/platform/clock'
import { type Repeater, repeat } from '@/lib/platform/repeat'
import type { LedgerEvent, Tally } from './event'
import type { Journal } from './journal/journal'
import { DEFAULT_POOL_ROWS_PER_DAY, RowAllowance } from './row-allowance'

export type Counted = Omit<Tally, 'requests'>

/** While this much waits for Postgres, only billable events are written. The rest are counted in memory. */
export const MAX_BACKLOG_BYTES = 256 * 1024 * 1024
export const MAX_SECTIONS_PER_DAY = 100
/** Past this many kinds of tally in a day, a new one loses its crawler's name and its section, which clients choose. */
export const MAX_TALLY_KINDS_PER_DAY = 10_000

type RecordSink = Pick<Journal, 'append' | 'backlogBytes'>

/** Decides what gets a row of its own in the ledger and what is only counted. */
export class Recorder {
  readonly #journal: RecordSink
  readonly #allowance: RowAllowance
  readonly #tallies = new Map<string, Tally>()
  readonly #flusher: Repeater
  #today = { day: 0, sections: new Set<string>(), kinds: new Set<string>() }

  constructor(journal: RecordSink, poolRowsPerDay: number = DEFAULT_POOL_ROWS_PER_DAY) {
    this.#journal = journal
    this.#allowance = new RowAllowance(poolRowsPerDay)
    this.#flusher = repeat(1000, () => {
      this.#allowance.startSecond()
      if (journal.backlogBytes < MAX_BACKLOG_BYTES) this.#flush()
    })
  }

  /** Whether it got a row. A billable event that did not is not safe: its response must not be completed. */
  record(event: LedgerEvent): boolean {
    if (event.billable) return this.#journal.append(event)
    const hasRoom = this.#journal.backlogBytes < MAX_BACKLOG_BYTES && this.#allowance.take(event)
    const hasRow = hasRoom && this.#journal.append(event)
    if (!hasRow) this.count(event)
    return hasRow
  }

  count(counted: Counted): void {
    const day = Math.floor(counted.at_ms / DAY_MS)
    // A response that began yesterday does not bring yesterday back.
    if (day > this.#today.day || day < this.#today.day - 1) this.#today = { day, sections: new Set(), kinds: new Set() }
    let { crawler } = counted
    let section = counted.section && this.#admitSection(counted.section)
    let key = keyOf(day, counted, crawler, section)
    let tally = this.#tallies.get(key)
    if (!tally && !this.#admitKind(key)) {
      ;[crawler, section] = ['', undefined]
      key = keyOf(day, counted, crawler, section)
      tally = this.#tallies.get(key)
    }
    if (tally) {
      tally.requests += 1
      tally.bytes += counted.bytes
      return
    }
    const { at_ms, site_id, license_id, crawler_class, verification, breaks_robots } = counted
    const { decision, reason, rule_id, action, bytes, metered_micros, metered_currency } = counted
    const who = { site_id, license_id, crawler, crawler_class, verification, breaks_robots }
    const what = { decision, reason, rule_id, action, section, bytes, metered_micros, metered_currency }
    this.#tallies.set(key, { at_ms, ...who, ...what, requests: 1 })
  }

  /** A client chooses its paths, so only so many are told apart in a day. */
  #admitSection(section: string): string | undefined {
    const { sections } = this.#today
    if (sections.size < MAX_SECTIONS_PER_DAY) sections.add(section)
    return sections.has(section) ? section : undefined
  }

  #admitKind(key: string): boolean {
    const { kinds } = this.#today
    if (kinds.size < MAX_TALLY_KINDS_PER_DAY) kinds.add(key)
    return kinds.has(key)
  }

  async close(): Promise<void> {
    await this.#flusher.stop()
    this.#flush()
  }

  #flush(): void {
    for (const [key, tally] of this.#tallies) {
      if (!this.#journal.append(tally)) return
      this.#tallies.delete(key)
    }
  }
}

function keyOf(day: number, counted: Counted, crawler: string, section: string | undefined): string {
  const { site_id, license_id, crawler_class, decision, reason, rule_id, action, verification, breaks_robots } = counted
  const price = counted.metered_micros === undefined ? '' : `${counted.metered_micros} ${counted.metered_currency}`
  const ruled = `${rule_id}\n${action} ${verification} ${breaks_robots} ${price} ${section}`
  return `${day} ${site_id} ${license_id} ${crawler_class} ${decision} ${reason} ${crawler}\n${ruled}`
}
