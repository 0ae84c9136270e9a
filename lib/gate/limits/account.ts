import type { Journal } from '@/lib/ledger/journal/journal'
import { licenseStateKey } from '@/lib/licensing/revisions'
import type { Clock } from '@/lib/platform/clock'
import type { Outage } from '@/lib/platform/outage'
import type { Pool } from '@/lib/platform/postgres'
import type { Redis } from '@/lib/platform/redis'
import type { Follower } from '../directory/follower'
import type { GateLicense, Standing } from '../directory/model'
import { endOfTurn } from './end-of-turn'
import { type Count, type NodeCount, readOthersCounts } from './ledger-counts'
import { askRedis, budgetFor, type Grant, hardQuotaOf, type SpendingLimit, type Want } from './script'

export type Admission =
  /** `place` is its number among the part's requests, or that of its last. */
  | { outcome: 'admitted'; account: Account; remaining: number; place: number }
  | { outcome: 'rate_limited' | 'quota_exceeded'; remaining: number; retryAfterSeconds: number }
  | { outcome: SpendingLimit; remaining: number }
  /** The license has a spending limit, and Redis cannot say what is left of it. */
  | { outcome: 'uncounted' }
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

/** The license as the latest request found it. */
export interface Holder {
  license: GateLicense
  standing: Standing
  /** The accounts of the parts before this one that its spending limits also cover. */
  earlier: readonly Account[]
}

interface Waiter {
  want: Want
  resolve: (admission: Admission) => void
}

const NOTHING: Want = { requests: 0, micros: 0, bytes: 0, tokens: 0 }

/** For a request that has been admitted, and wants more money reserved. */
function isRaise({ requests, tokens }: Want): boolean {
  return requests + tokens === 0
}

function isSame(one: Want, other: Want): boolean {
  return (
    one.micros === other.micros &&
    one.requests === other.requests &&
    one.bytes === other.bytes &&
    one.tokens === other.tokens
  )
}

/** Another process may still be handing Redis a count that it read from the ledger this long ago. */
const SEEDING_MS = 3000
/** Without Redis, how often the ledger is asked what other processes have used of a hard quota. */
const LEDGER_REREAD_MS = 1000

/**
 * One part of one license's month, as this process knows it. It has one call to Redis in flight at a time, and
 * requests of one price that arrive meanwhile, or in the same turn of the event loop, share the next.
 */
export class Account {
  readonly partStartMs: number
  readonly #parts: AccountParts
  #holder: Holder
  readonly #held: Count = { requests: 0, micros: 0, bytes: 0 }
  #deliveries = 0
  #waiting: Waiter[] = []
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

  constructor(parts: AccountParts, partStartMs: number, holder: Holder) {
    this.#parts = parts
    this.partStartMs = partStartMs
    this.#holder = holder
  }

  /** Whether a Redis that had just lost its data could not learn this count from the ledger. */
  get isAheadOfLedger(): boolean {
    return !this.#isReported || this.#isActive
  }

  /** Whether it is using up a hard quota that processes which still have Redis can only learn of from the ledger. */
  get isAdmittingAlone(): boolean {
    return !this.#isReported && this.#isActive && hardQuotaOf(this.#holder.standing) !== null
  }

  get #isActive(): boolean {
    return this.#deliveries > 0 || this.#activeAtMs + SEEDING_MS >= this.#parts.journal.shippedUpToMs
  }

  /** Reserves all that is wanted, or nothing. What is admitted with any requests must `keep` or `giveBack`. */
  admit(holder: Holder, want: Want): Promise<Admission> {
    this.#holder = holder
    return this.#wait(want)
  }

  /** Reserves more, or less, for a request that has been admitted. Gives what stood in the way, if anything did. */
  async adjust(byMicros: number): Promise<SpendingLimit | 'uncounted' | null> {
    if (byMicros > 0 && this.#holder.standing.budget) {
      const { outcome } = await this.#wait({ ...NOTHING, micros: byMicros })
      if (outcome === 'admitted') return null
      return outcome === 'cap_reached' || outcome === 'out_of_credit' ? outcome : 'uncounted'
    }
    this.#held.micros += byMicros
    if (this.#holder.standing.budget) await this.report()
    return null
  }

  /** Where the bytes count toward a limit, gives a promise that resolves once other processes know of them. */
  keep(bytes: number): Promise<void> | undefined {
    this.#settle()
    this.#held.bytes += bytes
    return this.#holder.standing.budget?.meter.perGbMicros ? this.report() : undefined
  }

  /** Resolves once other processes can use the request. */
  giveBack(priceMicros: number, requests = 1, bytes = 0): Promise<void> {
    this.#settle()
    this.#held.requests -= requests
    this.#held.micros -= priceMicros
    this.#held.bytes -= bytes
    return this.report()
  }

  /** Tells Redis this process's count, and asks for the requests that are waiting. */
  report(): Promise<void> {
    if (this.#isCallQueued) return this.#latestCall
    this.#isCallQueued = true
    this.#latestCall = this.#latestCall.then(endOfTurn).then(() => this.#call())
    return this.#latestCall
  }

  #wait(want: Want): Promise<Admission> {
    return new Promise((resolve) => {
      this.#waiting.push({ want, resolve })
      void this.report()
    })
  }

  #settle(): void {
    this.#deliveries -= 1
    this.#activeAtMs = performance.now()
  }

  async #call(): Promise<void> {
    const holder = this.#holder
    const want = this.#waiting[0]?.want ?? NOTHING
    const isAlike = (waiter: Waiter): boolean => isSame(waiter.want, want)
    const waiting = this.#waiting.filter(isAlike)
    this.#waiting = this.#waiting.filter((waiter) => !isAlike(waiter))
    this.#isCallQueued = false
    if (this.#waiting.length > 0) void this.report()

    const shared = await this.#askShared(holder, waiting.length, want)
    this.#isReported = shared !== null
    const grant = shared ?? (isRaise(want) ? null : await this.#askAlone(holder, waiting.length, want))
    const granted = grant?.granted ?? 0
    this.#held.requests += granted * want.requests
    this.#held.micros += granted * want.micros
    this.#held.bytes += granted * want.bytes
    if (want.requests > 0) this.#deliveries += granted
    for (const [place, { resolve }] of waiting.entries()) resolve(this.#admission(holder, grant, place, want))
  }

  /** Null if Redis is away, or has lost a count and the ledger cannot be read. */
  async #askShared({ license, standing, earlier }: Holder, wanted: number, want: Want): Promise<Grant | null> {
    const { redis, follower, nodeId, redisOutage, redisConnections } = this.#parts
    if (!redis.isUp(licenseStateKey(license.id))) return null
    const moment = `${redisConnections} ${follower.recoveryMark}`
    const seed = async (): Promise<NodeCount[] | null> => {
      await Promise.all(earlier.map((account) => account.report()))
      return this.#readLedger()
    }
    let ledger = moment === this.#seededAt ? null : await seed()
    let held = this.#held
    const ask = (): Promise<Grant | null> => {
      held = { ...this.#held }
      return askRedis(redis, {
        license,
        standing,
        partStartMs: this.partStartMs,
        nodeId,
        held,
        wanted,
        want,
        ledger,
      })
    }
    try {
      let grant = await ask()
      if (!grant) ledger = await seed()
      if (!grant && (ledger || earlier.length > 0)) grant = await ask()
      redisOutage.ended()
      if (!grant) return null
      if (ledger) this.#seededAt = moment
      this.#usedByOthers = grant.used - grant.granted * want.requests - held.requests
      this.#remember(grant.spent)
      return grant
    } catch (error) {
      redisOutage.began(error)
      return null
    }
  }

  /** Null if nothing vouches for the license, or for what is left of its hard quota or its money. */
  async #askAlone({ license, standing }: Holder, wanted: number, want: Want): Promise<Grant | null> {
    const quota = want.requests > 0 ? hardQuotaOf(standing) : null
    if (wanted === 0 || budgetFor(standing, want)) return null
    // Another process may have put a whole bulk file in the ledger a moment ago.
    const isReadDue = want.requests > 1 || performance.now() - this.#ledgerReadAtMs > LEDGER_REREAD_MS
    if (quota !== null && isReadDue) await this.#readLedger()
    if (!this.#parts.follower.isCurrent || (quota !== null && this.#usedByOthers === null)) return null

    const { requests, seconds } = standing.terms.rate_limit
    const refilled = (Math.max(0, this.#parts.now() - this.#spentAtMs) * requests) / (seconds * 1000)
    const spent = Math.max(0, Math.min(requests, this.#spent) - refilled)
    const used = (this.#usedByOthers ?? 0) + this.#held.requests
    const inBucket = want.tokens > 0 ? Math.floor(requests - spent) : wanted
    const inQuota = quota === null ? wanted : Math.floor((quota - used) / want.requests)
    const granted = Math.max(0, Math.min(wanted, inBucket, inQuota))
    const after = { spent: spent + granted * want.tokens, used: used + granted * want.requests }
    this.#remember(after.spent)
    return { revision: license.revision, granted, ...after, reached: null }
  }

  async #readLedger(): Promise<NodeCount[] | null> {
    const { pool, follower, nodeId } = this.#parts
    if (!follower.isCurrent) return null
    const counts = await readOthersCounts(pool, this.#holder.license.id, this.partStartMs, nodeId).catch(() => null)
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
  #admission({ license, standing }: Holder, grant: Grant | null, place: number, want: Want): Admission {
    if (!grant && budgetFor(standing, want)) return { outcome: 'uncounted' }
    if (!grant || (grant.revision !== license.revision && !isRaise(want)))
      return { outcome: 'stale', revision: grant?.revision ?? 0 }
    const { requests, seconds } = standing.terms.rate_limit
    const remaining = Math.max(0, Math.floor(requests - grant.spent))
    if (place < grant.granted) {
      const behind = grant.granted - place - 1
      return {
        outcome: 'admitted',
        account: this,
        remaining: remaining + behind * want.tokens,
        place: grant.used - behind * want.requests,
      }
    }
    if (grant.reached) return { outcome: grant.reached, remaining }
    const isOverQuota =
      want.requests > 0 && grant.used + want.requests > (hardQuotaOf(standing) ?? Number.POSITIVE_INFINITY)
    const waitSeconds = isOverQuota
      ? (standing.part.endMs - this.#parts.now()) / 1000
      : ((grant.spent + 1 - requests) * seconds) / requests
    const outcome = isOverQuota ? 'quota_exceeded' : 'rate_limited'
    return { outcome, remaining, retryAfterSeconds: Math.max(1, Math.ceil(waitSeconds)) }
  }
}
