import { LEASE_MS } from '@/lib/licensing/revisions'
import { systemCode } from '@/lib/platform/errors'
import { type Outage, outageLog, reasonOf } from '@/lib/platform/outage'
import { type Repeater, repeat, waitAtMost } from '@/lib/platform/repeat'
import type { Directory } from './directory'
import { loadHead, loadRows, reportRevision, reportStopped } from './rows'
import { Snapshot } from './snapshot'
import { type WakeUpParts, WakeUps } from './wake-ups'

const POLL_PAUSE_MS = 1000
/** The longest that a request, or a start with a snapshot, waits for Postgres. */
const PATIENCE_MS = 2000

interface FollowerParts extends WakeUpParts {
  directory: Directory
  dataDir: string
  nodeId: string
  host: string
}

/** Keeps the directory in step with Postgres: at once when notified, and every second in case it was not. */
export class Follower {
  /** See `DirectoryHead`. */
  recoveryMark = ''

  readonly #parts: FollowerParts
  readonly #snapshot: Snapshot
  readonly #outage: Outage
  readonly #poller: Repeater
  readonly #wakeUps: WakeUps
  #confirmedAtMs = Number.NEGATIVE_INFINITY
  #failedAtMs = Number.NEGATIVE_INFINITY

  constructor(parts: FollowerParts) {
    this.#parts = parts
    this.#snapshot = new Snapshot(parts.dataDir, parts.nodeId)
    this.#outage = outageLog(parts.log, 'reading sites and licenses from Postgres')
    this.#poller = repeat(POLL_PAUSE_MS, () => this.#poll())
    this.#wakeUps = new WakeUps(parts, () => void this.#poller.runNow())
  }

  /** While this holds, no change can have returned to its caller without being in the directory. */
  get isCurrent(): boolean {
    return performance.now() - this.#confirmedAtMs < LEASE_MS
  }

  /** Since the directory was last known to be current. Infinite until it first is. */
  get ageMs(): number {
    return performance.now() - this.#confirmedAtMs
  }

  async start(): Promise<void> {
    try {
      this.#parts.directory.applyPublic(await this.#snapshot.read())
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') this.#parts.log.warn({ reason: reasonOf(error) }, 'the snapshot is unusable')
    }
    await this.catchUp()
  }

  /** Whether the directory now has everything committed before this call. */
  async catchUp(): Promise<boolean> {
    const askedAtMs = performance.now()
    // Requests must not hammer a server that has just failed; the poll will find out when it is back.
    if (askedAtMs - this.#failedAtMs < POLL_PAUSE_MS) return false
    await waitAtMost(PATIENCE_MS, this.#poller.runNow())
    return this.#confirmedAtMs >= askedAtMs
  }

  async close(): Promise<void> {
    await this.#poller.stop()
    this.#wakeUps.close()
    await reportStopped(this.#parts.pool, this.#parts.nodeId).catch(() => {})
  }

  async #poll(): Promise<void> {
    const { directory, pool, nodeId, host } = this.#parts
    const beganAtMs = performance.now()
    try {
      // Report before reading: a change that the read misses is then sure to see this process, and wait for it.
      await reportRevision(pool, nodeId, host, directory.revision)
      const head = await loadHead(pool)
      const isAnotherHistory = head.install_id !== directory.installId || head.revision < directory.revision
      if (isAnotherHistory || head.revision > directory.revision) await this.#load(isAnotherHistory)
      this.recoveryMark = head.recovery_mark
      this.#confirmedAtMs = beganAtMs
      this.#failedAtMs = Number.NEGATIVE_INFINITY
      this.#wakeUps.watchFrom(directory.revision)
      this.#outage.ended()
    } catch (error) {
      this.#failedAtMs = performance.now()
      this.#wakeUps.pause()
      this.#outage.began(error)
    }
  }

  async #load(fromScratch: boolean): Promise<void> {
    const { directory, pool, log, nodeId, host } = this.#parts
    const rows = await loadRows(pool, fromScratch ? -1 : directory.revision)
    await directory.prepare(rows)
    directory.apply(rows, fromScratch)
    await this.#snapshot
      .save({ ...rows, range_lists: directory.rangeLists })
      .catch((error) => log.warn({ reason: reasonOf(error) }, 'the snapshot was not saved'))
    await reportRevision(pool, nodeId, host, directory.revision)
  }
}
