import { DAY_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { type Repeater, repeat } from '@/lib/platform/repeat'
import type { LedgerEvent, Tally } from './event'
import type { Journal } from './journal/journal'

export type Counted = Omit<Tally, 'id' | 'requests'>

/** Past either limit, requests that nobody pays for are counted but get no row, so a flood cannot fill a disk. */
export const UNBILLED_ROWS_PER_SECOND = 200
const MAX_BACKLOG_BYTES = 256 * 1024 * 1024

type RecordSink = Pick<Journal, 'append' | 'backlogBytes'>

/** Decides what gets a row of its own in the ledger and what is only counted. */
export class Recorder {
  readonly #journal: RecordSink
  readonly #tallies = new Map<string, Tally>()
  readonly #flusher: Repeater
  #unbilledRowsLeft = UNBILLED_ROWS_PER_SECOND

  constructor(journal: RecordSink) {
    this.#journal = journal
    this.#flusher = repeat(1000, () => this.#flush())
  }

  /** False if the event is billable and could not be made safe: its response must then not be completed. */
  record(event: LedgerEvent): boolean {
    if (event.billable) return this.#journal.append(event)
    const hasRoom = this.#unbilledRowsLeft > 0 && this.#journal.backlogBytes < MAX_BACKLOG_BYTES
    if (hasRoom && this.#journal.append(event)) this.#unbilledRowsLeft -= 1
    else this.count(event)
    return true
  }

  count({ at_ms, site_id, license_id, crawler, crawler_class, decision, reason, bytes }: Counted): void {
    const key = `${Math.floor(at_ms / DAY_MS)} ${site_id} ${license_id} ${crawler} ${crawler_class} ${decision} ${reason}`
    const tally = this.#tallies.get(key)
    if (tally) {
      tally.requests += 1
      tally.bytes += bytes
    } else {
      const id = newId('tal', at_ms)
      this.#tallies.set(key, {
        id,
        at_ms,
        site_id,
        license_id,
        crawler,
        crawler_class,
        decision,
        reason,
        bytes,
        requests: 1,
      })
    }
  }

  async close(): Promise<void> {
    await this.#flusher.stop()
    this.#flush()
  }

  #flush(): void {
    this.#unbilledRowsLeft = UNBILLED_ROWS_PER_SECOND
    for (const [key, tally] of this.#tallies) {
      if (this.#journal.append(tally)) this.#tallies.delete(key)
    }
  }
}
