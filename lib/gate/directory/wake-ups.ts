import type { PoolClient } from 'pg'
import { REVISION_CHANNEL } from '@/lib/licensing/revisions'
import type { Log } from '@/lib/platform/log'
import { type Outage, outageLog } from '@/lib/platform/outage'
import { isThroughPooler, type Pool } from '@/lib/platform/postgres'
import { type Repeater, repeat } from '@/lib/platform/repeat'

/** A change returns when every gate has it, so this is what having no LISTEN adds to one. */
const GLANCE_PAUSE_MS = 200

export interface WakeUpParts {
  pool: Pool
  /** Goes around the pooler that `pool` may be behind. */
  directPool: Pool | null
  log: Log
}

/**
 * Tells of a new revision sooner than the follower's poll would find it: by LISTEN, or where that cannot be had by a
 * glance at the number. Only the speed of a change rests on this, never its safety.
 */
export class WakeUps {
  readonly #parts: WakeUpParts
  readonly #wake: () => void
  readonly #glancer: Repeater
  readonly #directOutage: Outage
  #listener: PoolClient | null = null
  #isConnecting = false
  #isPooled = false
  /** The follower's, while Postgres answers it. */
  #revision: number | null = null

  constructor(parts: WakeUpParts, wake: () => void) {
    this.#parts = parts
    this.#wake = wake
    this.#glancer = repeat(GLANCE_PAUSE_MS, () => this.#glance())
    this.#directOutage = outageLog(parts.log, 'listening for changes at DATABASE_DIRECT_URL')
  }

  /** Call after each poll that succeeds. */
  watchFrom(revision: number): void {
    this.#revision = revision
    if (!this.#listener && !this.#isConnecting && !this.#isPooled) void this.#listen()
  }

  /** Call after a poll that fails: the listener's connection may be as dead, and would never say so. */
  pause(): void {
    this.#revision = null
    this.#dropListener()
  }

  close(): void {
    void this.#glancer.stop()
    this.pause()
  }

  async #listen(): Promise<void> {
    const { pool, directPool, log } = this.#parts
    this.#isConnecting = true
    let client: PoolClient | undefined
    try {
      client = await (directPool ?? pool).connect()
      // A pooler takes a LISTEN without complaint, and then gives the server's connection to others.
      this.#isPooled = !directPool && (await isThroughPooler(client))
      if (this.#isPooled)
        log.info('Postgres is behind a pooler and DATABASE_DIRECT_URL is not set: polling for changes')
      else await client.query(`LISTEN ${REVISION_CHANNEL}`)
      this.#directOutage.ended()
      if (!this.#isPooled && this.#revision !== null) return this.#keep(client)
    } catch (error) {
      if (directPool) this.#directOutage.began(error)
    } finally {
      this.#isConnecting = false
    }
    client?.release(true)
  }

  #keep(listener: PoolClient): void {
    this.#listener = listener
    listener.on('notification', this.#wake)
    listener.on('error', () => {
      if (this.#listener === listener) this.#dropListener()
    })
    // For a change made since the poll, which nobody was listening for.
    this.#wake()
  }

  async #glance(): Promise<void> {
    if (this.#listener || this.#revision === null) return
    const head = await this.#parts.pool.query<{ revision: number }>('SELECT revision FROM gate_state').catch(() => null)
    if (head && this.#revision !== null && head.rows[0]?.revision !== this.#revision) this.#wake()
  }

  #dropListener(): void {
    this.#listener?.release(true)
    this.#listener = null
  }
}
