import { periodAt } from '@/lib/licensing/periods'
import { DAY_MS } from '@/lib/platform/clock'
import type { Log } from '@/lib/platform/log'
import { outageLog } from '@/lib/platform/outage'
import { type Repeater, repeat } from '@/lib/platform/repeat'
import type { GateLicense } from '../directory/model'
import { Account, type AccountParts, type Admission } from './account'
import { forgetRevision } from './script'

const REPORT_PAUSE_MS = 1000

/** Rate limits and quotas, per license, across every process that shares the Redis. */
export class Limiter {
  readonly #parts: AccountParts
  /** A license's months, newest first. An old one stays a day, in case the clock steps back. */
  readonly #accounts = new Map<string, Account[]>()
  readonly #reporter: Repeater

  constructor(parts: Omit<AccountParts, 'redisOutage' | 'redisConnections'>, log: Log) {
    this.#parts = { ...parts, redisOutage: outageLog(log, 'sharing limits through Redis'), redisConnections: 0 }
    this.#reporter = repeat(REPORT_PAUSE_MS, () => this.#reportAll())
    parts.redis.on('ready', () => {
      this.#parts.redisConnections += 1
      void this.#reporter.runNow()
    })
  }

  admit(license: GateLicense, atMs: number): Promise<Admission> {
    return this.#accountFor(license, atMs).admit(license)
  }

  /** Call when Postgres has no such revision as Redis claims. */
  async forgetRevision(licenseId: string): Promise<void> {
    await forgetRevision(this.#parts.redis, licenseId).catch(() => {})
  }

  async close(): Promise<void> {
    await this.#reporter.runNow()
    await this.#reporter.stop()
  }

  #accountFor(license: GateLicense, atMs: number): Account {
    const accounts = this.#accounts.get(license.id) ?? []
    const inMonthMs = Math.max(atMs, license.startedAtMs)
    const known = accounts.find(({ period }) => period.startMs <= inMonthMs && inMonthMs < period.endMs)
    if (known) return known
    const account = new Account(this.#parts, license, periodAt(license.startedAtMs, atMs))
    this.#accounts.set(license.id, [account, ...accounts.filter(({ period }) => period.endMs > atMs - DAY_MS)])
    return account
  }

  /** So that a Redis that lost its data, or was away, hears of requests that the ledger does not have yet. */
  async #reportAll(): Promise<void> {
    const ahead = [...this.#accounts.values()].flat().filter((account) => account.isAheadOfLedger)
    await Promise.all(ahead.map((account) => account.report()))
  }
}
