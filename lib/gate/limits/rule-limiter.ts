import { createHmac } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import type { Clock } from '@/lib/platform/clock'
import { type Redis, redisScript } from '@/lib/platform/redis'
import { deriveKey } from '@/lib/platform/secrets'
import { HourlyCounts } from './hourly-counts'

const MINUTE_US = 60_000_000
const MAX_LOCAL_BUCKETS = 50_000

// A bucket is one number: the time, in microseconds, at which it will be full again.
const takeToken = redisScript(`
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]
local fullAt = math.max(tonumber(redis.call('GET', KEYS[1]) or '0'), now) + tonumber(ARGV[1])
local wait = fullAt - now - tonumber(ARGV[2])
if wait > 0 then return math.ceil(wait / 1000000) end
redis.call('SET', KEYS[1], string.format('%.0f', fullAt), 'PX', string.format('%.0f', math.ceil((fullAt - now) / 1000)))
return 0`)

/** The rate limits of policies' rules: a bucket for each site, rule and key, shared by all processes. */
export class RuleLimiter {
  /** The catalog's callers, who need no license either. */
  readonly hourly: HourlyCounts
  readonly #redis: Redis
  readonly #now: Clock
  readonly #hashKey: Buffer
  /** For while Redis is down. */
  readonly #fullAtUs = new LRUCache<string, number>({ max: MAX_LOCAL_BUCKETS })

  constructor(redis: Redis, secretKey: string, now: Clock) {
    this.hourly = new HourlyCounts(redis, secretKey, now)
    this.#redis = redis
    this.#now = now
    this.#hashKey = deriveKey(secretKey, 'rule buckets')
  }

  /** The seconds to wait, or zero if the request has its token. A bucket holds `rpm` tokens. */
  async take(siteId: string, ruleId: string, value: string, rpm: number): Promise<number> {
    // Hashed, because the value may be a reader's address or a header of any length.
    const digest = createHmac('sha256', this.#hashKey).update(`${ruleId}\n${rpm}\n${value}`).digest('base64url')
    const key = `wayleave:rule:${siteId}:${digest.slice(0, 22)}`
    const tokenUs = Math.floor(MINUTE_US / rpm)
    try {
      return Number(await takeToken(this.#redis, [key], [tokenUs, tokenUs * rpm]))
    } catch {
      return this.#takeLocally(key, tokenUs, tokenUs * rpm)
    }
  }

  #takeLocally(key: string, tokenUs: number, bucketUs: number): number {
    const nowUs = this.#now() * 1000
    const fullAtUs = Math.max(this.#fullAtUs.get(key) ?? 0, nowUs) + tokenUs
    const waitUs = fullAtUs - nowUs - bucketUs
    if (waitUs > 0) return Math.ceil(waitUs / 1_000_000)
    this.#fullAtUs.set(key, fullAtUs)
    return 0
  }
}
