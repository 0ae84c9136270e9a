import { open } from 'node:fs/promises'
import path from 'node:path'
import type { Log } from '@/lib/platform/log'
import { type Outage, outageLog } from '@/lib/platform/outage'
import type { Pool } from '@/lib/platform/postgres'
import { type Repeater, repeat } from '@/lib/platform/repeat'
import type { LedgerRecord } from '../event'
import { toLine } from '../lines'
import { dayMaker } from '../partitions'
import { HEARTBEAT_MS, showSignOfLife } from './folders'
import { SEALED_SUFFIX } from './segments'
import { retireFolder, type Shipping, segmentsIn, shipLeftFolders, shipSegment } from './shipping'
import { JournalWriter } from './writer'

const SHIP_PAUSE_MS = 250
const RECOVER_PAUSE_MS = 5000

/** Takes records at once, on disk, and moves them to the ledger whenever Postgres will have them. */
export class Journal {
  /** False from a failed write until one works again. */
  isWritable = true
  /** Roughly how much is waiting for Postgres. */
  backlogBytes = 0
  /** All that was appended before this reading of `performance.now()` is in the ledger. */
  shippedUpToMs = performance.now()

  readonly nodeId: string
  readonly #shipping: Shipping
  readonly #writer: JournalWriter
  readonly #diskOutage: Outage
  readonly #shippingOutage: Outage
  readonly #recoveryOutage: Outage
  readonly #shipper: Repeater
  readonly #recoverer: Repeater
  readonly #heartbeat: Repeater
  #lastSyncedFile = ''
  #waitingSinceMs = 0

  constructor({ pool, log, dataDir, nodeId }: { pool: Pool; log: Log; dataDir: string; nodeId: string }) {
    this.nodeId = nodeId
    this.#shipping = { pool, log, root: path.join(dataDir, 'journal'), makeDays: dayMaker(pool, log) }
    this.#writer = new JournalWriter(path.join(this.#shipping.root, nodeId))
    this.#diskOutage = outageLog(log, 'writing the journal')
    this.#shippingOutage = outageLog(log, 'shipping the journal to Postgres')
    this.#recoveryOutage = outageLog(log, "shipping stopped processes' journals")
    this.#shipper = repeat(SHIP_PAUSE_MS, () => this.#ship())
    this.#recoverer = repeat(RECOVER_PAUSE_MS, () => this.#recover())
    this.#heartbeat = repeat(HEARTBEAT_MS, () => showSignOfLife(this.#writer.folder).catch(() => {}))
  }

  /** How long the oldest record that is not in the ledger has waited, at most. 0 if there is none. */
  get oldestUnshippedAgeMs(): number {
    return this.backlogBytes === 0 ? 0 : performance.now() - Math.max(this.#waitingSinceMs, this.shippedUpToMs)
  }

  /** Whether the record is safe. */
  append(record: LedgerRecord): boolean {
    return this.#write(toLine(record))
  }

  /** Ships all that has been appended, if Postgres will have it. Also runs by itself. */
  ship(): Promise<void> {
    return this.#shipper.runNow()
  }

  /** Ships the journals that dead processes left in the same DATA_DIR. Also runs by itself. */
  recover(): Promise<void> {
    return this.#recoverer.runNow()
  }

  /** Ships what it can. What it cannot stays on disk for the next process. */
  async close(): Promise<void> {
    await this.ship()
    await Promise.all([this.#shipper.stop(), this.#recoverer.stop(), this.#heartbeat.stop()])
    const { folder } = this.#writer
    const unshipped = await segmentsIn(folder).catch(() => null)
    if (unshipped?.length !== 0) return
    await retireFolder(this.#shipping.pool, this.nodeId, folder).catch(() => {})
  }

  #write(line: string): boolean {
    try {
      this.#writer.append(line)
      if (this.backlogBytes === 0) this.#waitingSinceMs = performance.now()
      this.backlogBytes += line.length
      this.isWritable = true
      this.#diskOutage.ended()
    } catch (error) {
      this.isWritable = false
      this.#diskOutage.began(error)
    }
    return this.isWritable
  }

  async #ship(): Promise<void> {
    if (!this.isWritable) this.#write('')
    try {
      // Older segments go first, so that an outage fills a few whole segments instead of many small ones.
      await this.#shipSealed()
      const sealedBytes = this.backlogBytes
      const sealedAtMs = performance.now()
      this.#writer.seal()
      await this.#shipSealed()
      this.backlogBytes -= sealedBytes
      this.shippedUpToMs = sealedAtMs
      this.#shippingOutage.ended()
    } catch (error) {
      this.#shippingOutage.began(error)
      await this.#syncToDisk().catch(() => {})
    }
  }

  async #shipSealed(): Promise<void> {
    // Not by suffix alone: a full disk can refuse the rename that seals a segment.
    for (const file of await segmentsIn(this.#writer.folder)) {
      if (file !== this.#writer.openFile) await shipSegment(this.#shipping, this.nodeId, file)
    }
  }

  /** Records that must wait for Postgres should outlast a power cut too. */
  async #syncToDisk(): Promise<void> {
    for (const file of await segmentsIn(this.#writer.folder)) {
      if (file <= this.#lastSyncedFile) continue
      const handle = await open(file, 'r+')
      try {
        await handle.datasync()
      } finally {
        await handle.close()
      }
      if (file.endsWith(SEALED_SUFFIX)) this.#lastSyncedFile = file
    }
  }

  async #recover(): Promise<void> {
    try {
      await shipLeftFolders(this.#shipping, this.nodeId)
      this.#recoveryOutage.ended()
    } catch (error) {
      this.#recoveryOutage.began(error)
    }
  }
}
