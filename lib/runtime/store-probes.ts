import { Redis } from 'ioredis'
import pg from 'pg'
import { createLog } from '@/lib/platform/log'
import { createRedis, type RedisSettings, redisReasonOf } from '@/lib/platform/redis'
import { StartError } from './start-error'

const PROBE_TIMEOUT_MS = 5000

export async function connectPostgres(databaseUrl: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: databaseUrl, connectionTimeoutMillis: PROBE_TIMEOUT_MS })
  // A query in progress gets the error too.
  client.on('error', () => {})
  await client.connect()
  return client
}

/** Runs `work` on a connection of its own. */
export async function withPostgres<Result>(
  databaseUrl: string,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const client = await connectPostgres(databaseUrl)
  try {
    return await work(client)
  } finally {
    await client.end()
  }
}

/** Throws the reason if Postgres does not let us in. It takes a query, since a pooler lets us in without it. */
export async function probePostgres(databaseUrl: string): Promise<void> {
  const query = { text: 'SELECT 1', query_timeout: PROBE_TIMEOUT_MS }
  await withPostgres(databaseUrl, (client) => client.query(query))
}

/** Throws the reason if this is not one Redis server that takes writes. */
export async function probeRedis(redisUrl: string): Promise<void> {
  const redis = new Redis(redisUrl, {
    lazyConnect: true,
    retryStrategy: () => null,
    connectTimeout: PROBE_TIMEOUT_MS,
    socketTimeout: PROBE_TIMEOUT_MS,
  })
  let cause: unknown
  redis.on('error', (error) => {
    cause ??= error
  })
  try {
    await redis.connect()
    await redis.ping()
    requireLoneMaster(await redis.info().catch(() => ''))
  } catch (error) {
    throw cause ?? error
  } finally {
    if (redis.status !== 'end') redis.disconnect()
  }
}

function requireLoneMaster(info: string): void {
  const mode = /^(?:redis|server)_mode:(\w+)/m.exec(info)?.[1]
  if (mode === 'cluster') throw new StartError('REDIS_URL names a node of a cluster. Set REDIS_CLUSTER_NODES too.')
  if (mode === 'sentinel') {
    throw new StartError("REDIS_URL names a sentinel. Put it in REDIS_SENTINELS, and the master's name in REDIS_URL.")
  }
  if (/^role:slave/m.test(info)) throw new Error('it is a replica, which takes no writes')
}

/** Throws the reason unless the sentinels' master, or every master of the cluster, takes commands. */
export async function probeRedisLayout(settings: RedisSettings): Promise<void> {
  const redis = createRedis(settings, createLog('probe', 'silent'))
  let reason: string | undefined
  redis.on('error', (error: Error) => {
    reason ??= redisReasonOf(error)
  })
  await redis.firstAttempt
  const isUp = redis.isUp()
  redis.disconnect()
  if (!isUp) throw new Error(reason ?? 'it hung up')
}
