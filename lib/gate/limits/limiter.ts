import type { Log } from '@/lib/platform/log'
import { outageLog } from '@/lib/platform/outage'
import { type Repeater, repeat } from '@/lib/platform/repeat'
import { addMonths } from '@/lib/pricing/periods'
import type { Part } from '@/lib/pricing/timeline'
import type { GateLicense, Standing } from '../directory/model'
import { Account, type AccountParts, type Admission } from './account'
import { sayAdmittingAlone } from './ledger-counts'
import { forgetRevision, type Want } from './script'

const REPORT_PAUSE_MS = 1000

/** Rate limits, quotas and spending limits, per license, across every process that shares the Redis. */
export class Limiter {
  readonly #parts: AccountParts
  /** By license, and then by the start of the part. */
  readonly #accounts = new Map<string, Map<number, Account>>()
  readonly #reporter: Repeater

  constructor(parts: Omit<AccountParts, 'redisOutage' | 'redisConnections'>, log: Log) {
    this.#parts = { ...parts, redisOutage: outageLog(log, 'sharing limits through Redis'), redisConnections: 0 }
    this.#reporter = repeat(REPORT_PAUSE_MS, () => this.#reportAll())
    parts.redis.on('ready', () => {
      this.#parts.redisConnections += 1
      void this.#reporter.runNow()
    })
  }

  /** Takes a token, and reserves one request and its price. */
  admit(license: GateLicense, standing: Standing, priceMicros: number): Promise<Admission> {
    return this.reserve(license, standing, { requests: 1, micros: priceMicros, bytes: 0, tokens: 1 })
  }

  reserve(license: GateLicense, standing: Standing, want: Want): Promise<Admission> {
    const earlier = standing.budget?.earlier.map(({ part }) => this.#accountFor(license, standing, part)) ?? []
    return this.#accountFor(license, standing, standing.part).admit({ license, standing, earlier }, want)
  }

  /** Call when Postgres has no such revision as Redis claims. */
  async forgetRevision(licenseId: string): Promise<void> {
    await forgetRevision(this.#parts.redis, licenseId).catch(() => {})
  }

  async close(): Promise<void> {
    await this.#reporter.runNow()
    await this.#reporter.stop()
  }

  #accountFor(license: GateLicense, standing: Standing, { startMs }: Part): Account {
    const accounts = this.#accounts.get(license.id) ?? new Map<number, Account>()
    const known = accounts.get(startMs)
    if (known) return known
    // An account made twice would state a count of zero, so each stays until its month has long been closed.
    const { timeline, limits } = license
    const doneWithMs = addMonths(timeline.anchorMs, limits.closedMonths - 1)
    for (const old of accounts.keys()) if (old < doneWithMs) accounts.delete(old)
    const account = new Account(this.#parts, startMs, { license, standing, earlier: [] })
    this.#accounts.set(license.id, accounts.set(startMs, account))
    return account
  }

  /** So that a Redis that lost its data, or was away, hears of requests that the ledger does not have yet. */
  async #reportAll(): Promise<void> {
    const ahead = [...this.#accounts.values()]
      .flatMap((accounts) => [...accounts.values()])
      .filter((account) => account.isAheadOfLedger)
    await Promise.all(ahead.map((account) => account.report()))
    const { pool, follower, nodeId } = this.#parts
    if (follower.isCurrent && ahead.some((account) => account.isAdmittingAlone)) {
      await sayAdmittingAlone(pool, nodeId).catch(() => {})
    }
  }
}
