import { setTimeout as pause } from 'node:timers/promises'
import { DAY_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { systemCode } from '@/lib/platform/errors'
import type { Log } from '@/lib/platform/log'
import { reasonOf } from '@/lib/platform/outage'
import type { Pool } from '@/lib/platform/postgres'

// `events` has a partition for each UTC day, in a schema of their own, and a default one for the days that have none.
// Each change to them is one message to Postgres, so no lock is held while it waits for this process.

const DAYS_AHEAD = 2
/** Moving events holds up everyone, so a day that has more than this in the default partition stays there. */
const MAX_MOVED_ROWS = 20_000
/** Whoever comes after a statement that waits for a lock waits too. */
const BRIEF_WAIT = "SET LOCAL lock_timeout = '250ms';"
const BRIEFLY = `${BRIEF_WAIT} SET LOCAL statement_timeout = '3s';`
/** The codes of those two limits, and of a deadlock. */
const GAVE_WAY = ['55P03', '57014', '40P01']
const DROP_ATTEMPTS = 3

export interface EventDay {
  /** As in 2030-01-31. */
  day: string
  startMs: number
  table: string
}

export function eventDay(atMs: number): EventDay {
  const day = new Date(atMs).toISOString().slice(0, 10)
  return { day, startMs: Date.parse(day), table: `event_days.day_${day.replaceAll('-', '_')}` }
}

/** Oldest first. */
export async function listDays(pool: Pool): Promise<(EventDay & { bytes: number })[]> {
  const { rows } = await pool.query<{ name: string; bytes: number | null }>(
    `SELECT relname AS name, pg_relation_size(oid)::float8 AS bytes FROM pg_inherits JOIN pg_class ON oid = inhrelid
     WHERE inhparent = 'events'::regclass AND relname ~ '^day_\\d{4}_\\d\\d_\\d\\d$' ORDER BY 1`,
  )
  return rows.map(({ name, bytes }) => ({
    ...eventDay(Date.parse(name.slice(4).replaceAll('_', '-'))),
    bytes: bytes ?? 0,
  }))
}

/** Makes the partitions that are missing for these times and all between them. */
export async function makeDays(pool: Pool, fromMs: number, toMs: number): Promise<void> {
  for (let atMs = eventDay(fromMs).startMs; atMs <= toMs; atMs += DAY_MS) await pool.query(makeDaySql(eventDay(atMs)))
}

export function makeComingDays({ pool, now }: { pool: Pool; now: () => number }): Promise<void> {
  return makeDays(pool, now(), now() + DAYS_AHEAD * DAY_MS)
}

/** Attaching a table, unlike creating a partition, holds up nobody who uses another day. */
function makeDaySql({ startMs, table }: EventDay): string {
  const [from, to] = [startMs, startMs + DAY_MS].map((ms) => `'${new Date(ms).toISOString()}'`)
  const inDay = `FROM event_days.other WHERE at >= ${from} AND at < ${to}`
  return `${BRIEFLY} DO $$ BEGIN
    IF to_regclass('${table}') IS NOT NULL THEN RETURN; END IF;
    -- Only those who make days queue for this lock, so it may take longer. It must come before any other.
    SET LOCAL lock_timeout = '2s';
    LOCK TABLE ONLY events IN SHARE UPDATE EXCLUSIVE MODE;
    ${BRIEF_WAIT}
    IF to_regclass('${table}') IS NOT NULL OR EXISTS (SELECT ${inDay} OFFSET ${MAX_MOVED_ROWS}) THEN RETURN; END IF;
    CREATE TABLE ${table} (LIKE events INCLUDING DEFAULTS INCLUDING CONSTRAINTS);
    IF EXISTS (SELECT ${inDay}) THEN
      -- No reader may look for them in one place while they move to the other.
      LOCK TABLE ONLY events;
      WITH moved AS (DELETE ${inDay} RETURNING *) INSERT INTO ${table} SELECT * FROM moved;
    END IF;
    ALTER TABLE events ATTACH PARTITION ${table} FOR VALUES FROM (${from}) TO (${to});
  END $$`
}

/**
 * Drops a day with all its events if `condition`, in SQL, holds once no more can come in. Says whether it did.
 * It gives way to whoever keeps using the ledger for long, such as a backup.
 */
export async function dropDay(pool: Pool, { table }: EventDay, condition: string): Promise<boolean> {
  const sql = `${BRIEFLY} LOCK TABLE ONLY events;
    SELECT to_regclass('${table}') IS NOT NULL AND ${condition} AS is_dropped;
    DO $$ BEGIN IF ${condition} THEN DROP TABLE IF EXISTS ${table}; END IF; END $$`
  for (let attempt = 1; ; attempt += 1) {
    try {
      const results: unknown = await pool.query(sql)
      return (results as { rows: { is_dropped?: boolean }[] }[]).some(({ rows }) => rows[0]?.is_dropped)
    } catch (error) {
      if (!GAVE_WAY.includes(systemCode(error) ?? '')) throw error
      if (attempt === DROP_ATTEMPTS) return false
      await pause(SECOND_MS / 2)
    }
  }
}

/** For a shipper, which makes the days of its events and the next ones, so that none depends on the worker. */
export function dayMaker(pool: Pool, log: Log): (days: string[]) => Promise<void> {
  const lookAgainAtMs = new Map<string, number>()
  return async (days) => {
    for (const day of days) {
      if ((lookAgainAtMs.get(day) ?? 0) > performance.now() || Number.isNaN(Date.parse(day))) continue
      if (lookAgainAtMs.size > 100) lookAgainAtMs.clear()
      try {
        await makeComingDays({ pool, now: () => Date.parse(day) })
        lookAgainAtMs.set(day, performance.now() + 60 * MINUTE_MS)
      } catch (error) {
        // With no answer from Postgres, shipping would only wait as long again.
        if (!(error instanceof Error && 'severity' in error)) throw error
        // Meanwhile the default partition takes the events. Only a lock that was taken is worth another try soon.
        lookAgainAtMs.set(day, performance.now() + (systemCode(error) === '55P03' ? 10 * SECOND_MS : 60 * MINUTE_MS))
        log.warn({ day, reason: reasonOf(error) }, "could not make a day's partition of the ledger yet")
      }
    }
  }
}
