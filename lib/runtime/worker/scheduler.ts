import { Logger, parseCronItems, run, runMigrations } from 'graphile-worker'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import type { Log } from '@/lib/platform/log'
import { createPool } from '@/lib/platform/postgres'
import { connectPostgres } from '../store-probes'
import type { ScheduledJob } from './jobs'

export interface Scheduler {
  /** Settles if the scheduler ends, by `stop` or by a fault that it cannot get over. */
  ended: Promise<void>
  stop(): Promise<void>
}

const MIGRATION_LOCK_ID = 72707370

/** Each job runs on one worker, however many there are. A run missed while none was up is made up, once. */
export async function startScheduler(services: Services, jobs: ScheduledJob[]): Promise<Scheduler> {
  const { config, log } = services
  const pgPool = createPool(config.databaseUrl, log, { connections: 4, queryTimeoutMs: 60 * SECOND_MS })
  const shared = { pgPool, logger: loggerFor(log) }

  // Workers that meet a fresh database together would each try to make the queue's schema.
  const lock = await connectPostgres(config.databaseUrl)
  try {
    await lock.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK_ID])
    await runMigrations(shared)
  } finally {
    await lock.end()
  }

  const runner = await run({
    ...shared,
    concurrency: 2,
    noHandleSignals: true,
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
  return {
    ended: runner.promise,
    async stop() {
      await runner.stop()
      await pgPool.end()
    },
  }
}

function loggerFor(log: Log): Logger {
  return new Logger(() => (level, message) => {
    if (['error', 'warning'].includes(level)) log.warn(message)
    else log.debug(message)
  })
}
