import { DAY_MS } from '@/lib/platform/clock'
import { type Repeater, repeat } from '@/lib/platform/repeat'
import type { LedgerEvent, Tally } from './event'
import type { Journal } from './journal/journal'
import { isNewDay, RowAllowance } from './row-allowance'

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
  #latest: Tally | null = null
  #today = { day: 0, sections: new Set<string>(), kinds: new Set<string>() }

  constructor(journal: RecordSink, poolRowsPerDay: number) {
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
    // Most requests are like the one before, and comparing with it is quicker than making a key.
    const tally = this.#latest && isAlike(this.#latest, counted) ? this.#latest : this.#tallyOf(counted)
    this.#latest = tally
    tally.requests += 1
    tally.bytes += counted.bytes
  }

  #tallyOf(counted: Counted): Tally {
    const day = dayOf(counted)
    if (isNewDay(day, this.#today.day)) this.#today = { day, sections: new Set(), kinds: new Set() }
    const { at_ms, site_id, license_id, crawler, crawler_class, verification, breaks_robots } = counted
    const { decision, reason, rule_id, action, metered_micros, metered_currency } = counted
    const section = counted.section && this.#admitSection(counted.section)
    const key = keyOf(counted, crawler, section)
    const known = this.#tallies.get(key)
    if (known) return known
    if ((crawler !== '' || section) && !this.#admitKind(key)) {
      return this.#tallyOf({ ...counted, crawler: '', section: undefined })
    }
    const who = { site_id, license_id, crawler, crawler_class, verification, breaks_robots }
    const what = { decision, reason, rule_id, action, section, metered_micros, metered_currency }
    const tally = { at_ms, ...who, ...what, requests: 0, bytes: 0 }
    this.#tallies.set(key, tally)
    return tally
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
    this.#latest = null
    for (const [key, tally] of this.#tallies) {
      if (!this.#journal.append(tally)) return
      this.#tallies.delete(key)
    }
  }
}

function dayOf({ at_ms }: Counted): number {
  return Math.floor(at_ms / DAY_MS)
}

/** Compares all that `keyOf` holds. */
function isAlike(one: Counted, other: Counted): boolean {
  return (
    one.site_id === other.site_id &&
    one.crawler === other.crawler &&
    one.rule_id === other.rule_id &&
    one.license_id === other.license_id &&
    one.crawler_class === other.crawler_class &&
    one.decision === other.decision &&
    one.reason === other.reason &&
    one.action === other.action &&
    one.verification === other.verification &&
    one.breaks_robots === other.breaks_robots &&
    one.section === other.section &&
    one.metered_micros === other.metered_micros &&
    one.metered_currency === other.metered_currency &&
    dayOf(one) === dayOf(other)
  )
}

function keyOf(counted: Counted, crawler: string, section: string | undefined): string {
  const { site_id, license_id, crawler_class, decision, reason, rule_id, action, verification, breaks_robots } = counted
  const price = counted.metered_micros === undefined ? '' : `${counted.metered_micros} ${counted.metered_currency}`
  const ruled = `${rule_id}\n${action} ${verification} ${breaks_robots} ${price} ${section}`
  return `${dayOf(counted)} ${site_id} ${license_id} ${crawler_class} ${decision} ${reason} ${crawler}\n${ruled}`
}
