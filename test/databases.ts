import { randomBytes } from 'node:crypto'
import { connectPostgres } from '@/lib/runtime/store-probes'

export const TEMPLATE = 'migrated'

export interface TestDatabase {
  url: string
  drop(): Promise<void>
}

/** The addresses of the stores that the whole run shares. */
export function sharedStores(): { databaseUrl: string; redisUrl: string } {
  const { WAYLEAVE_TEST_POSTGRES: databaseUrl, WAYLEAVE_TEST_REDIS: redisUrl } = process.env
  if (!databaseUrl || !redisUrl) throw new Error('The shared stores are started by test/global-setup.ts.')
  return { databaseUrl, redisUrl }
}

export async function runSql<Row extends object>(databaseUrl: string, sql: string): Promise<Row[]> {
  const client = await connectPostgres(databaseUrl)
  try {
    return (await client.query<Row>(sql)).rows
  } finally {
    await client.end()
  }
}

export function withDatabase(serverUrl: string, name: string): string {
  return new URL(name, serverUrl).href
}

/** A database of its own on the shared server. */
export async function createTestDatabase({ isMigrated = true } = {}): Promise<TestDatabase> {
  const server = sharedStores().databaseUrl
  const name = `test_${randomBytes(8).toString('hex')}`
  await runSql(server, `CREATE DATABASE ${name} TEMPLATE ${isMigrated ? TEMPLATE : 'template0'}`)
  const url = withDatabase(server, name)
  // Copies must not pass for one install: their keys would meet in the shared Redis.
  if (isMigrated) await runSql(url, 'UPDATE gate_state SET install_id = gen_random_uuid()::text')
  return {
    url,
    async drop() {
      await runSql(server, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`)
    },
  }
}
