import { hash } from 'node:crypto'
import { Redis as Server } from 'ioredis'
import type { Config } from './config'
import type { Log } from './log'
import { reasonOf } from './outage'
import { openCluster } from './redis-layouts/cluster'
import { FAIL_FAST, isDemoted, type Redis, withReach } from './redis-layouts/connection'
import { openSentinelMaster } from './redis-layouts/sentinel'

export type { Redis }

export type RedisSettings = Pick<Config, 'redisUrl' | 'redisLayout'>

/**
 * A client that fails fast. While Redis is away commands are rejected at once instead of queued,
 * and a server that stops answering is treated as one that hung up.
 */
export function createRedis(settings: RedisSettings, log: Log): Redis {
  const redis = open(settings, log)
  let isDown = false
  redis.on('error', (error: Error) => {
    if (!isDown) log.warn({ reason: redisReasonOf(error) }, 'Redis cannot be reached')
    isDown = true
  })
  redis.on('ready', () => {
    if (!redis.isUp()) return
    if (isDown) log.info('Redis is back')
    isDown = false
  })
  return redis
}

function open({ redisUrl, redisLayout }: RedisSettings, log: Log): Redis {
  if (redisLayout?.kind === 'sentinel') return openSentinelMaster(new URL(redisUrl), redisLayout, log)
  if (redisLayout?.kind === 'cluster') return openCluster(new URL(redisUrl), redisLayout)
  return withReach(new Server(redisUrl, { ...FAIL_FAST, reconnectOnError: isDemoted }))
}

/** When no node of a cluster answers, the error itself does not say why. */
export function redisReasonOf(error: Error & { lastNodeError?: Error }): string {
  return reasonOf(error.lastNodeError ?? error)
}

/** Resolves once the first attempt to connect has succeeded or failed. */
export function firstRedisAttempt(redis: Redis): Promise<void> {
  return redis.firstAttempt
}

export type RedisScript = (redis: Redis, keys: string[], values: (string | number)[]) => Promise<unknown>

/** Runs Lua by its digest, and sends it whole to a server that does not have it. */
export function redisScript(lua: string): RedisScript {
  const digest = hash('sha1', lua, 'hex')
  return (redis, keys, values) => {
    if (redis instanceof Server) sendTogether(redis.stream)
    return redis.evalsha(digest, keys.length, ...keys, ...values).catch((error: unknown) => {
      if (!String(error).includes('NOSCRIPT')) throw error
      return redis.eval(lua, keys.length, ...keys, ...values)
    })
  }
}

/** The calls that are made in one go, one for each license, then take one write. */
function sendTogether(socket: Server['stream'] | undefined): void {
  if (!socket || socket.writableCorked) return
  socket.cork()
  process.nextTick(() => socket.uncork())
}
