import { setTimeout as pause } from 'node:timers/promises'
import { SECOND_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import type { Pool } from '@/lib/platform/postgres'

/** After this long without a step, by Postgres's clock, another process may start the seal afresh. */
const LEASE = "interval '15 seconds'"
const WAIT_MS = 100
const LONGEST_WAIT_MS = 25 * SECOND_MS

const TAKE = `WITH taken AS (
  UPDATE pending_seals SET sealer = $2, leased_until = clock_timestamp() + ${LEASE}
  WHERE invoice_id = $1 AND (sealer IS NULL OR leased_until < clock_timestamp()) RETURNING 1
) SELECT EXISTS (TABLE taken) AS is_taken FROM pending_seals WHERE invoice_id = $1`

const IS_HELD = 'invoice_id = $1 AND sealer = $2'
const RENEW = `UPDATE pending_seals SET leased_until = clock_timestamp() + ${LEASE} WHERE ${IS_HELD} RETURNING invoice_id`

export class LeaseLost extends Error {}

/** One process's right to seal an invoice. It takes the place of a transaction, which would last as long as the work. */
export class SealLease {
  readonly #pool: Pool
  readonly #ids: [invoiceId: string, sealer: string]
  #renewedAtMs = performance.now()

  private constructor(pool: Pool, invoiceId: string) {
    this.#pool = pool
    this.#ids = [invoiceId, newId('slr')]
  }

  /** Null if the invoice is sealed, or another process is at it. With `waits`, that one is given time to finish. */
  static async take(pool: Pool, invoiceId: string, waits: boolean): Promise<SealLease | null> {
    const lease = new SealLease(pool, invoiceId)
    const giveUpAtMs = performance.now() + (waits ? LONGEST_WAIT_MS : 0)
    for (;;) {
      const [pending] = (await pool.query<{ is_taken: boolean }>(TAKE, lease.#ids)).rows
      if (pending?.is_taken) return lease
      if (!pending || performance.now() >= giveUpAtMs) return null
      await pause(WAIT_MS)
    }
  }

  /**
   * Renews the lease and makes `change` in one statement, so a process that has lost it changes nothing. `change` reads
   * the invoice's id from `held`, and its own values from $3 on. Gives the number of rows that it returned.
   */
  renew(change = 'TABLE held', values: unknown[] = []): Promise<number> {
    return this.#run(`WITH held AS (${RENEW}), changed AS (${change})`, values)
  }

  /** For steps that change nothing. */
  async renewIfDue(): Promise<void> {
    if (performance.now() - this.#renewedAtMs > SECOND_MS) await this.renew()
  }

  /** Like `renew`, but the invoice then waits no more. */
  finish(change: string, otherChange: string, values: unknown[]): Promise<number> {
    const held = `DELETE FROM pending_seals WHERE ${IS_HELD} RETURNING invoice_id`
    return this.#run(`WITH held AS (${held}), changed AS (${change}), other AS (${otherChange})`, values)
  }

  /** Lets any process try again: at once, or after a failure at `attemptAt`. */
  async release(failure?: { reason: string; attemptAt: Date }): Promise<void> {
    await this.#pool.query(
      `UPDATE pending_seals SET sealer = NULL, leased_until = NULL, error = coalesce($3, error),
         attempt_at = coalesce($4, attempt_at) WHERE ${IS_HELD}`,
      [...this.#ids, failure?.reason, failure?.attemptAt],
    )
  }

  async #run(changes: string, values: unknown[]): Promise<number> {
    const text = `${changes} SELECT (SELECT count(*)::int FROM changed) AS count FROM held`
    const [row] = (await this.#pool.query<{ count: number }>(text, [...this.#ids, ...values])).rows
    if (!row) throw new LeaseLost('Another process has taken over the seal.')
    this.#renewedAtMs = performance.now()
    return row.count
  }
}
