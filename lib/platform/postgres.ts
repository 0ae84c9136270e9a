import pg from 'pg'
import type { Log } from './log'
import { guardPool } from './pool-guards'

export type Pool = pg.Pool

/**
 * Prisma sends and reads times without a zone, so the session must be in UTC whatever the server's default.
 * It is the only session state that we set: PgBouncer remembers it for each client.
 */
export const SET_UTC = "SET TIME ZONE 'UTC'"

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
    // A new connection costs Postgres a process and cold caches. The default would drop one after ten quiet seconds.
    idleTimeoutMillis: 120_000,
    // oxlint-disable-next-line typescript/no-misused-promises -- the pool awaits this, though its types say void
    onConnect: (client) => client.query(SET_UTC),
  })
  // Without listeners, a dropped connection would end the process. The query in progress still gets its error.
  pool.on('error', (error) => log.debug({ reason: error.message }, 'an idle Postgres connection dropped'))
  pool.on('connect', (client) => client.on('error', () => {}))
  guardPool(pool)
  return pool
}

/** Postgres greets a client with the id of its process. A pooler makes one up. */
export async function isThroughPooler(client: pg.ClientBase): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid')
  return !('processID' in client) || rows[0]?.pid !== client.processID
}
