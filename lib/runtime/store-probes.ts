import { Redis } from 'ioredis'
import pg from 'pg'

const PROBE_TIMEOUT_MS = 5000

export async function connectPostgres(databaseUrl: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: databaseUrl, connectionTimeoutMillis: PROBE_TIMEOUT_MS })
  // A query in progress gets the error too.
  client.on('error', () => {})
  await client.connect()
  return client
}

/** Throws the reason if Postgres does not let us in. */
export async function probePostgres(databaseUrl: string): Promise<void> {
  await (await connectPostgres(databaseUrl)).end()
}

/** Throws the reason if Redis does not answer. */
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
  } catch (error) {
    throw cause ?? error
  } finally {
    if (redis.status !== 'end') redis.disconnect()
  }
}
