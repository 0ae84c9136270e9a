import { createHmac } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { type Clock, HOUR_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Redis } from '@/lib/platform/redis'
import { deriveKey } from '@/lib/platform/secrets'

const MAX_LOCAL_COUNTS = 50_000

// A count is the calls taken, and the time in milliseconds at which their hour ends.
const TAKE = `
local now, limit = tonumber(ARGV[1]), tonumber(ARGV[2])
local calls, endsAt = string.match(redis.call('GET', KEYS[1]) or '0 0', '(%d+) (%d+)')
calls, endsAt = tonumber(calls), tonumber(endsAt)
if endsAt <= now then calls, endsAt = 0, now + ${HOUR_MS} end
if calls >= limit then return {0, calls, endsAt - now} end
redis.call('SET', KEYS[1], string.format('%.0f %.0f', calls + 1, endsAt), 'PX', string.format('%.0f', endsAt - now))
return {1, calls + 1, endsAt - now}`

export interface Count {
  isTaken: boolean
  remaining: number
  /** Until the hour ends. */
  resetSeconds: number
}

interface Hour {
  calls: number
  endsAtMs: number
}

/**
 * Calls in the hour from a subject's first, shared by all processes. Not a bucket, so that a subject whose limit changes
 * keeps its count.
 */
export class HourlyCounts {
  readonly #redis: Redis
  readonly #now: Clock
  readonly #hashKey: Buffer
  /** As last heard, to go on from while Redis is down. */
  readonly #hours = new LRUCache<string, Hour>({ max: MAX_LOCAL_COUNTS })

  constructor(redis: Redis, secretKey: string, now: Clock) {
    this.#redis = redis
    this.#now = now
    this.#hashKey = deriveKey(secretKey, 'hourly counts')
  }

  /** A call that is refused is not counted. */
  async take(subject: string, limit: number): Promise<Count> {
    // Hashed, because the subject may be a reader's address.
    const key = `wayleave:hour:${createHmac('sha256', this.#hashKey).update(subject).digest('base64url').slice(0, 22)}`
    const nowMs = Math.floor(this.#now())
    const shared = await this.#takeShared(key, limit, nowMs)
    const { isTaken, calls, endsAtMs } = shared ?? this.#takeLocally(key, limit, nowMs)
    this.#hours.set(key, { calls, endsAtMs })
    return { isTaken, remaining: Math.max(limit - calls, 0), resetSeconds: Math.ceil((endsAtMs - nowMs) / SECOND_MS) }
  }

  async #takeShared(key: string, limit: number, nowMs: number): Promise<(Hour & { isTaken: boolean }) | null> {
    try {
      const [taken, calls, leftMs] = (await this.#redis.eval(TAKE, 1, key, nowMs, limit)) as [number, number, number]
      return { isTaken: taken === 1, calls, endsAtMs: nowMs + leftMs }
    } catch {
      return null
    }
  }

  #takeLocally(key: string, limit: number, nowMs: number): Hour & { isTaken: boolean } {
    const known = this.#hours.get(key)
    const { calls, endsAtMs } = known && known.endsAtMs > nowMs ? known : { calls: 0, endsAtMs: nowMs + HOUR_MS }
    const isTaken = calls < limit
    return { isTaken, calls: calls + Number(isTaken), endsAtMs }
  }
}
