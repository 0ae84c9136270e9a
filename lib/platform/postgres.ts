import pg from 'pg'
import type { Log } from './log'

export type Pool = pg.Pool

export interface PoolLimits {
  connections: number
  queryTimeoutMs: number
}

export function createPool(databaseUrl: string, log: Log, limits: PoolLimits): Pool {
  const pool = new pg.Pool({
    connectionString: databaseUrl,
    max: limits.connections,
    connectionTimeoutMillis: Math.min(limits.queryTimeoutMs, 10_000),
    query_timeout: limits.queryTimeoutMs,
    keepAlive: true,
  })
  // Without listeners, a dropped connection would end the process. The query in progress still gets its error.
  pool.on('error', (error) => log.debug({ reason: error.message }, 'an idle Postgres connection dropped'))
  pool.on('connect', (client) => client.on('error', () => {}))
  return pool
}
