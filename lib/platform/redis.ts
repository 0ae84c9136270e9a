import { Redis } from 'ioredis'
import type { Log } from './log'

export type { Redis }

const ANSWER_TIMEOUT_MS = 2000

/**
 * A client that fails fast. While Redis is away commands are rejected at once instead of queued,
 * and a server that stops answering is treated as one that hung up.
 */
export function createRedis(redisUrl: string, log: Log): Redis {
  const redis = new Redis(redisUrl, {
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    connectTimeout: ANSWER_TIMEOUT_MS,
    socketTimeout: ANSWER_TIMEOUT_MS,
    retryStrategy: (attempt) => Math.min(attempt * 100, 500),
  })
  let isDown = false
  redis.on('error', (error: Error) => {
    if (!isDown) log.warn({ reason: error.message }, 'Redis cannot be reached')
    isDown = true
  })
  redis.on('ready', () => {
    if (isDown) log.info('Redis is back')
    isDown = false
  })
  return redis
}

/** Resolves once the first attempt to connect has succeeded or failed. */
export function firstRedisAttempt(redis: Redis): Promise<void> {
  if (redis.status === 'ready' || redis.status === 'reconnecting') return Promise.resolve()
  return new Promise((resolve) => {
    redis.once('ready', resolve).once('close', resolve)
  })
}
