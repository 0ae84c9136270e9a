import { rm } from 'node:fs/promises'
import { runCollection, runInvoicing } from '@/lib/billing/passes'
import { watchUsage } from '@/lib/billing/usage-watch'
import { runAudits } from '@/lib/contracts/schedule'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import { asSystem } from '@/lib/platform/context'
import type { Log } from '@/lib/platform/log'
import { outageLog, reasonOf } from '@/lib/platform/outage'
import { type Repeater, repeat, waitAtMost } from '@/lib/platform/repeat'
import { deliverOutbox } from '../mail/outbox'
import { openServices } from '../services'
import { beat, HEARTBEAT_MS, heartbeatFile } from '../worker/heartbeat'
import { SCHEDULED_JOBS } from '../worker/jobs'
import { startScheduler } from '../worker/scheduler'
import { DRAIN_MS, type RunningRole } from './role'

const OUTBOX_PAUSE_MS = SECOND_MS / 2
const BILLING_PAUSE_MS = SECOND_MS
const USAGE_PAUSE_MS = 5 * SECOND_MS
const AUDIT_PAUSE_MS = 5 * SECOND_MS

export async function startWorker(config: Config, log: Log): Promise<RunningRole> {
  const { services, close } = await openServices(config, log)
  const stopping = new AbortController()
  const scheduler = await startScheduler(services, SCHEDULED_JOBS)
  // A worker without its scheduler would look well and do half its work. Ending gets it started afresh.
  const giveUp = (error?: unknown): void => {
    if (stopping.signal.aborted) return
    log.error({ reason: reasonOf(error) }, 'the scheduler has ended')
    process.exit(1)
  }
  scheduler.ended.then(giveUp, giveUp)

  const outbox = keepDoing(log, 'reading the outbox', OUTBOX_PAUSE_MS, () => deliverOutbox(services, stopping.signal))
  const system = asSystem(services)
  const billing = [
    keepDoing(log, 'invoicing', BILLING_PAUSE_MS, () => runInvoicing(system, stopping.signal)),
    keepDoing(log, 'collecting payments', BILLING_PAUSE_MS, () => runCollection(system, stopping.signal)),
    keepDoing(log, 'watching usage', USAGE_PAUSE_MS, () => watchUsage(system, stopping.signal)),
  ]
  const audits = keepDoing(log, 'scheduling audits', AUDIT_PAUSE_MS, () => runAudits(system, stopping.signal))
  const heartbeat = keepDoing(log, "the worker's health check", HEARTBEAT_MS, async () => {
    await services.pool.query('SELECT 1')
    await beat(config.dataDir)
  })
  await heartbeat.runNow()

  return {
    async stop() {
      stopping.abort()
      await waitAtMost(
        DRAIN_MS,
        Promise.allSettled([outbox, ...billing, audits, heartbeat, scheduler].map((task) => task.stop())),
      )
      await rm(heartbeatFile(config.dataDir), { force: true })
      await close()
    },
  }
}

function keepDoing(log: Log, what: string, pauseMs: number, task: () => Promise<void>): Repeater {
  const outage = outageLog(log, what)
  return repeat(pauseMs, () =>
    task().then(
      () => outage.ended(),
      (error: unknown) => outage.began(error),
    ),
  )
}
