import { createDatabase, type Database } from '@/lib/platform/database'
import { createLog } from '@/lib/platform/log'
import { createPool, type Pool } from '@/lib/platform/postgres'
import { createTestDatabase } from './databases'

/** A database with its pool and its Prisma client. */
export interface DataStore {
  url: string
  pool: Pool
  db: Database
  close(): Promise<void>
}

export function openDataStore(url: string, drop = async () => {}): DataStore {
  const pool = createPool(url, createLog('test', 'silent'), { connections: 10, queryTimeoutMs: 30_000 })
  const db = createDatabase(pool)
  async function close() {
    await db.$disconnect()
    await pool.end()
    await drop()
  }
  return { url, pool, db, close }
}

export async function newDataStore(): Promise<DataStore> {
  const database = await createTestDatabase()
  return openDataStore(database.url, () => database.drop())
}

const SHAPE = `SELECT md5(string_agg(thing, ',' ORDER BY thing)) AS shape FROM (
  SELECT relname || attname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid WHERE pg_class.oid >= 16384
    AND relnamespace <> 'event_days'::regnamespace AND relnamespace <> 'pg_toast'::regnamespace
  UNION ALL SELECT tgname || tgenabled::text FROM pg_trigger
  UNION ALL SELECT conname FROM pg_constraint WHERE oid >= 16384 AND connamespace <> 'event_days'::regnamespace
  UNION ALL SELECT proname FROM pg_proc WHERE oid >= 16384) things (thing)`

const EMPTY = `DO $$ DECLARE name text; BEGIN
  SET LOCAL session_replication_role = replica;
  FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'event_days' AND tablename <> 'other' LOOP
    EXECUTE format('DROP TABLE event_days.%I', name);
  END LOOP;
  FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> '_prisma_migrations' LOOP
    EXECUTE format('DELETE FROM %I', name);
  END LOOP;
  INSERT INTO gate_state (id, install_id) VALUES (1, gen_random_uuid()::text);
  INSERT INTO billing_settings (id) VALUES (1);
  INSERT INTO catalog (id) VALUES (1);
END $$`

const spare: DataStore[] = []
let migratedShape: string | undefined

/**
 * As empty as a new one, but used before. Copying a database and warming a Prisma client cost more than most tests do.
 * One whose schema a test has changed, or that still has a query running, is thrown away.
 */
export async function borrowDataStore(): Promise<DataStore> {
  const store = spare.pop() ?? (await newDataStore())
  const { pool } = store
  const readShape = async () => (await pool.query(SHAPE)).rows[0].shape
  migratedShape ??= await readShape()
  async function giveBack() {
    if (pool.idleCount < pool.totalCount || (await readShape()) !== migratedShape) return store.close()
    await pool.query(EMPTY)
    spare.push(store)
  }
  return { ...store, close: giveBack }
}
