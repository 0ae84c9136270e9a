import { setTimeout as sleep } from 'node:timers/promises'
import { Logger, parseCronItems, type Runner, run, runMigrations } from 'graphile-worker'
import type pg from 'pg'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import type { Log } from '@/lib/platform/log'
import { createPool, isThroughPooler } from '@/lib/platform/postgres'
import { withPostgres } from '../store-probes'
import type { ScheduledJob } from './jobs'

export interface Scheduler {
  /** Settles if the scheduler ends, by `stop` or by a fault that it cannot get over. */
  ended: Promise<void>
  stop(): Promise<void>
}

const MIGRATION_LOCK_ID = 72707370
const LOCK_RETRY_MS = 100

/** Each job runs on one worker, however many there are. A run missed while none was up is made up, once. */
export async function startScheduler(services: Services, jobs: ScheduledJob[]): Promise<Scheduler> {
  const pgPool = createPool(services.config.databaseUrl, services.log, {
    connections: 4,
    queryTimeoutMs: 60 * SECOND_MS,
  })
  const runner = await startRunner(services, jobs, pgPool).catch((error: unknown) => {
    void pgPool.end()
    throw error
  })
  return {
    ended: runner.promise,
    async stop() {
      try {
        await runner.stop()
      } finally {
        await pgPool.end()
      }
    },
  }
}

async function startRunner(services: Services, jobs: ScheduledJob[], pgPool: pg.Pool): Promise<Runner> {
  const { config, log } = services
  const shared = { pgPool, logger: loggerFor(log), noPreparedStatements: true }

  await withPostgres(config.databaseUrl, async (lock) => {
    if (await isThroughPooler(lock)) pgPool.on('connect', leaveOutListening)
    // Workers that meet a fresh database together would each try to make the queue's schema.
    await takeMigrationLock(lock)
    await runMigrations(shared)
    await lock.query('COMMIT')
  })

  return run({
    ...shared,
    concurrency: 2,
    noHandleSignals: true,
    // Failing to note a job's end then ends only the runner. Without batches it is unhandled, and ends the process.
    preset: { worker: { completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
    taskList: Object.fromEntries(
      jobs.map((job) => [
        job.name,
        async () => {
          await job.run(asSystem(services))
        },
      ]),
    ),
    parsedCronItems: parseCronItems(
      jobs.map(({ name, schedule }) => ({
        task: name,
        match: schedule,
        options: { backfillPeriod: DAY_MS, jobKey: name, maxAttempts: 5 },
      })),
    ),
  })
}

/** Waits outside a transaction. Inside one, waiters could fill a pooler and leave the holder no connection to migrate on. */
async function takeMigrationLock(client: pg.Client): Promise<void> {
  for (;;) {
    await client.query('BEGIN')
    const { rows } = await client.query<{ is_taken: boolean }>('SELECT pg_try_advisory_xact_lock($1) AS is_taken', [
      MIGRATION_LOCK_ID,
    ])
    if (rows[0]?.is_taken) return
    await client.query('ROLLBACK')
    await sleep(LOCK_RETRY_MS)
  }
}

/** The queue has no switch for its LISTEN, which would stay on a connection that others use. It also polls every 2 s. */
function leaveOutListening(client: pg.PoolClient): void {
  const query = client.query.bind(client) as (...given: unknown[]) => unknown
  const isListening = (sql: unknown): boolean => typeof sql === 'string' && /^(?:UN)?LISTEN /.test(sql)
  Object.assign(client, {
    query: (...given: unknown[]) => (isListening(given[0]) ? Promise.resolve() : query(...given)),
  })
}

function loggerFor(log: Log): Logger {
  return new Logger(() => (level, message) => {
    if (['error', 'warning'].includes(level)) log.warn(message)
    else log.debug(message)
  })
}
