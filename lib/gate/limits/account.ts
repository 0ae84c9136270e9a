import type { Journal } from '@/lib/ledger/journal/journal'
import type { Period } from '@/lib/licensing/periods'
import type { Clock } from '@/lib/platform/clock'
import type { Outage } from '@/lib/platform/outage'
import type { Pool } from '@/lib/platform/postgres'
import type { Redis } from '@/lib/platform/redis'
import type { Follower } from '../directory/follower'
import type { GateLicense } from '../directory/model'
import { type NodeCount, readOthersCounts } from './ledger-counts'
import { askRedis, type Grant, hardQuotaOf } from './script'

export type Admission =
  | { outcome: 'admitted'; account: Account; remaining: number }
  | { outcome: 'rate_limited' | 'quota_exceeded'; remaining: number; retryAfterSeconds: number }
  /** The copy of the license may be out of date: catch up with Postgres, and decide again. */
  | { outcome: 'stale'; revision: number }

export interface AccountParts {
  redis: Redis
  pool: Pool
  follower: Pick<Follower, 'isCurrent' | 'recoveryMark'>
  journal: Pick<Journal, 'shippedUpToMs'>
  nodeId: string
  now: Clock
  redisOutage: Outage
  /** Rises with each new connection to Redis, which may have lost or rolled back anything in between. */
  redisConnections: number
}

/** Another process may still be handing Redis a count that it read from the ledger this long ago. */
const SEEDING_MS = 3000
/** Without Redis, how often the ledger is asked what other processes have used of a hard quota. */
const LEDGER_REREAD_MS = 1000

/**
 * One month of one license, as this process knows it. It has one call to Redis in flight at a time, and requests
 * that arrive meanwhile share the next.
 */
export class Account {
  readonly period: Period
  readonly #parts: AccountParts
  #license: GateLicense
  #held = 0
  #deliveries = 0
  #waiting: ((admission: Admission) => void)[] = []
  #latestCall = Promise.resolve()
  #isCallQueued = false
  #isReported = true
  #activeAtMs = 0
  /** Redis has been given the ledger's counts since the last recovery or reconnection that this names. */
  #seededAt = ''
  // The last that was heard, from which this process carries on alone while Redis is away.
  #usedByOthers: number | null = null
  #ledgerReadAtMs = Number.NEGATIVE_INFINITY
  #spent = 0
  #spentAtMs = 0

  constructor(parts: AccountParts, license: GateLicense, period: Period) {
    this.#parts = parts
    this.#license = license
    this.period = period
  }

  /** Whether a Redis that had just lost its data could not learn this count from the ledger. */
  get isAheadOfLedger(): boolean {
    const isShipped = this.#activeAtMs + SEEDING_MS < this.#parts.journal.shippedUpToMs
    return !this.#isReported || this.#deliveries > 0 || !isShipped
  }

  /** Takes a token and reserves one request of the quota. An admitted request must `keep` or `giveBack`. */
  admit(license: GateLicense): Promise<Admission> {
    this.#license = license
    return new Promise((resolve) => {
      this.#waiting.push(resolve)
      void this.report()
    })
  }

  keep(): void {
    this.#deliveries -= 1
    this.#activeAtMs = performance.now()
  }

  /** Resolves once other processes can use the request. */
  giveBack(): Promise<void> {
    this.keep()
    this.#held -= 1
    return this.report()
  }

  /** Tells Redis this process's count, and asks for the requests that are waiting. */
  report(): Promise<void> {
    if (this.#isCallQueued) return this.#latestCall
    this.#isCallQueued = true
    this.#latestCall = this.#latestCall.then(() => this.#call())
    return this.#latestCall
  }

  async #call(): Promise<void> {
    const [license, waiting] = [this.#license, this.#waiting]
    this.#isCallQueued = false
    this.#waiting = []

    const shared = await this.#askShared(license, waiting.length)
    this.#isReported = shared !== null
    const grant = shared ?? (await this.#askAlone(license, waiting.length))
    this.#held += grant?.granted ?? 0
    this.#deliveries += grant?.granted ?? 0
    for (const [place, resolve] of waiting.entries()) resolve(this.#admission(license, grant, place))
  }

  /** Null if Redis is away, or has lost the count and the ledger cannot be read. */
  async #askShared(license: GateLicense, wanted: number): Promise<Grant | null> {
    const { redis, follower, nodeId, redisOutage, redisConnections } = this.#parts
    if (redis.status !== 'ready') return null
    const moment = `${redisConnections} ${follower.recoveryMark}`
    let ledger = moment === this.#seededAt ? null : await this.#readLedger()
    let held = 0
    const ask = (): Promise<Grant | null> => {
      held = this.#held
      return askRedis(redis, { license, periodStartMs: this.period.startMs, nodeId, held, wanted, ledger })
    }
    try {
      let grant = await ask()
      if (!grant) ledger = await this.#readLedger()
      if (!grant && ledger) grant = await ask()
      redisOutage.ended()
      if (!grant) return null
      if (ledger) this.#seededAt = moment
      this.#usedByOthers = grant.used - grant.granted - held
      this.#remember(grant.spent)
      return grant
    } catch (error) {
      redisOutage.began(error)
      return null
    }
  }

  /** Null if nothing vouches for the license, or for what is left of its hard quota. */
  async #askAlone(license: GateLicense, wanted: number): Promise<Grant | null> {
    const quota = hardQuotaOf(license)
    if (wanted === 0) return null
    if (quota !== null && performance.now() - this.#ledgerReadAtMs > LEDGER_REREAD_MS) await this.#readLedger()
    if (!this.#parts.follower.isCurrent || (quota !== null && this.#usedByOthers === null)) return null

    const { requests, seconds } = license.terms.rate_limit
    const refilled = (Math.max(0, this.#parts.now() - this.#spentAtMs) * requests) / (seconds * 1000)
    const spent = Math.max(0, Math.min(requests, this.#spent) - refilled)
    const used = (this.#usedByOthers ?? 0) + this.#held
    const granted = Math.max(0, Math.min(wanted, Math.floor(requests - spent), quota === null ? wanted : quota - used))
    this.#remember(spent + granted)
    return { revision: license.revision, granted, spent: spent + granted, used: used + granted }
  }

  async #readLedger(): Promise<NodeCount[] | null> {
    const { pool, follower, nodeId } = this.#parts
    if (!follower.isCurrent) return null
    const counts = await readOthersCounts(pool, this.#license.id, this.period.startMs, nodeId).catch(() => null)
    if (!counts) return null
    const billed = counts.reduce((sum, count) => sum + count.requests, 0)
    this.#usedByOthers = Math.max(this.#usedByOthers ?? 0, billed)
    this.#ledgerReadAtMs = performance.now()
    return counts
  }

  #remember(spent: number): void {
    this.#spent = spent
    this.#spentAtMs = this.#parts.now()
  }

  /** The answer for the request that stood at `place` among those that shared the call. */
  #admission(license: GateLicense, grant: Grant | null, place: number): Admission {
    if (!grant || grant.revision !== license.revision) return { outcome: 'stale', revision: grant?.revision ?? 0 }
    const { requests, seconds } = license.terms.rate_limit
    const remaining = Math.max(0, Math.floor(requests - grant.spent))
    if (place < grant.granted) {
      return { outcome: 'admitted', account: this, remaining: remaining + grant.granted - place - 1 }
    }
    const isOverQuota = grant.used >= (hardQuotaOf(license) ?? Number.POSITIVE_INFINITY)
    const waitSeconds = isOverQuota
      ? (this.period.endMs - this.#parts.now()) / 1000
      : ((grant.spent + 1 - requests) * seconds) / requests
    const outcome = isOverQuota ? 'quota_exceeded' : 'rate_limited'
    return { outcome, remaining, retryAfterSeconds: Math.max(1, Math.ceil(waitSeconds)) }
  }
}
