import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { systemCode } from '@/lib/platform/errors'
import { outageLog } from '@/lib/platform/outage'
import { repeat } from '@/lib/platform/repeat'
import type { ScheduledJob } from './jobs'
import { type Scheduler, startScheduler } from './scheduler'

export interface KeptScheduler {
  isRunning(): boolean
  stop(): Promise<void>
}

/** The class of SQLSTATE for a missing privilege or object, which no waiting cures. */
const REFUSED = /^42/

/** Starts the scheduler once Postgres lets it, and again whenever an outage has ended it. */
export async function keepScheduler(services: Services, jobs: ScheduledJob[]): Promise<KeptScheduler> {
  const outage = outageLog(services.log, 'scheduling jobs')
  let running: Scheduler | null = null
  let isStopping = false

  async function ensureRunning(): Promise<void> {
    if (running) return
    const started = await startScheduler(services, jobs)
    running = started
    outage.ended()
    const noteEnd = (error?: unknown): void => {
      if (isStopping) return
      running = null
      outage.began(error ?? 'the scheduler has ended')
      started.stop().catch(() => {})
    }
    started.ended.then(noteEnd, noteEnd)
  }

  await ensureRunning().catch((error: unknown) => {
    if (REFUSED.test(systemCode(error) ?? '')) throw error
    outage.began(error)
  })
  const keeper = repeat(SECOND_MS, () => ensureRunning().catch((error: unknown) => outage.began(error)))
  return {
    isRunning: () => running !== null,
    async stop() {
      isStopping = true
      await keeper.stop()
      await running?.stop()
    },
  }
}
