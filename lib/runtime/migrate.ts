import { hash, randomUUID } from 'node:crypto'
import fs from 'node:fs'
import { join } from 'node:path'
import type pg from 'pg'
import { reasonOf } from '@/lib/platform/outage'
import { PACKAGE_ROOT } from './package-root'
import { StartError } from './start-error'
import { withPostgres } from './store-probes'

export const MIGRATIONS_DIR = join(PACKAGE_ROOT, 'prisma', 'migrations')

// The lock and the table are Prisma Migrate's own, so that either tool can follow the other.
const LOCK_ID = 72707369
const CREATE_HISTORY = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`

interface Migration {
  name: string
  sql: string
  checksum: string
}

export function readMigrations(dir: string = MIGRATIONS_DIR): Migration[] {
  const names = fs.readdirSync(dir).filter((name) => fs.existsSync(join(dir, name, 'migration.sql')))
  return names.sort().map((name) => {
    const sql = fs.readFileSync(join(dir, name, 'migration.sql'), 'utf8').replaceAll('\r\n', '\n')
    return { name, sql, checksum: hash('sha256', sql) }
  })
}

/**
 * Applies what is missing, each migration whole or not at all, and returns their names. Safe to run from many nodes,
 * and through a pooler: each transaction takes the lock, and looks afresh at what is missing.
 */
export function migrate(databaseUrl: string, dir: string = MIGRATIONS_DIR): Promise<string[]> {
  const migrations = readMigrations(dir)
  // Hanging up rolls back what is open and gives up the lock.
  return withPostgres(databaseUrl, async (client) => {
    const applied: string[] = []
    for (;;) {
      await client.query(`BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(${LOCK_ID})`)
      await client.query(CREATE_HISTORY)
      const [next] = await findMissing(client, migrations)
      if (!next) return client.query('COMMIT').then(() => applied)
      await applyAndCommit(client, next)
      applied.push(next.name)
    }
  })
}

async function findMissing(client: pg.Client, migrations: Migration[]): Promise<Migration[]> {
  const { rows } = await client.query<{ name: string; checksum: string; finished_at: Date | null }>(
    'SELECT migration_name AS name, checksum, finished_at FROM _prisma_migrations WHERE rolled_back_at IS NULL',
  )
  for (const row of rows) {
    const known = migrations.find(({ name }) => name === row.name)
    if (!known) {
      throw new StartError(`The database has migration ${row.name}, from a newer Wayleave or another program.`)
    }
    if (!row.finished_at) throw new StartError(`Migration ${row.name} was begun on this database and never finished.`)
    if (known.checksum !== row.checksum) {
      throw new StartError(`Migration ${row.name} has been edited since it ran on this database.`)
    }
  }
  return migrations.filter(({ name }) => !rows.some((row) => row.name === name))
}

async function applyAndCommit(client: pg.Client, { name, sql, checksum }: Migration): Promise<void> {
  try {
    await client.query(sql)
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), checksum, name],
    )
    await client.query('COMMIT')
  } catch (error) {
    throw new StartError(`Migration ${name} failed and was rolled back: ${reasonOf(error)}`, { cause: error })
  }
}
