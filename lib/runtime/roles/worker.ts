import { rm } from 'node:fs/promises'
import { runCollection, runInvoicing } from '@/lib/billing/passes'
import { workOutContentReports } from '@/lib/billing/revenue/content-reports'
import { watchUsage } from '@/lib/billing/usage-watch'
import { runDeliveries } from '@/lib/bulk/build/runs'
import { runImports } from '@/lib/catalog/imports/pass'
import { recutTeasers } from '@/lib/catalog/posts/recut-pass'
import { completePlatformPurchases } from '@/lib/commerce/orders/completion'
import { runAudits } from '@/lib/contracts/schedule'
import { sealInvoices } from '@/lib/evidence/sealing'
import { pickPathLeaders } from '@/lib/ledger/path-leaders'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import { asSystem, type Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import type { Log } from '@/lib/platform/log'
import { waitAtMost } from '@/lib/platform/repeat'
import { refreshSources } from '@/lib/policy/sources/refresh'
import { refreshRobots } from '@/lib/policy/sources/robots'
import { runPrivacyRequests } from '@/lib/privacy/passes'
import { sendOrderWebhooks } from '@/lib/protocols/ucp/orders/webhooks'
import { runReplays } from '@/lib/replay/runs'
import { checkDueMemberships } from '@/lib/subscribers/pass'
import { deliverOutbox } from '../mail/outbox'
import { openServices } from '../services'
import { startReporter } from '../watch/reporter'
import { beat, HEARTBEAT_MS, heartbeatFile } from '../worker/heartbeat'
import { SCHEDULED_JOBS } from '../worker/jobs'
import { keepScheduler } from '../worker/keep-scheduler'
import { Passes } from '../worker/passes'
import { DRAIN_MS, type RunningRole } from './role'

type Pass = (context: Context, stopping: AbortSignal) => Promise<void>

/** Each looks for work that is due, and runs beside the others. */
const PASSES: [what: string, pauseMs: number, pass: Pass][] = [
  ['reading the outbox', SECOND_MS / 2, deliverOutbox],
  ['invoicing', SECOND_MS, runInvoicing],
  ['collecting payments', SECOND_MS, runCollection],
  ['confirming checkouts', SECOND_MS, completePlatformPurchases],
  ['watching usage', 5 * SECOND_MS, watchUsage],
  ['scheduling audits', 5 * SECOND_MS, runAudits],
  ['sealing invoices', SECOND_MS, sealInvoices],
  ['refreshing address lists', SECOND_MS / 2, refreshSources],
  ['reading robots.txt files', 5 * SECOND_MS, refreshRobots],
  ['replaying logs', SECOND_MS, runReplays],
  ['importing posts', SECOND_MS, runImports],
  ['building bulk deliveries', SECOND_MS, runDeliveries],
  ['checking memberships', SECOND_MS, checkDueMemberships],
  ['sending orders', SECOND_MS, sendOrderWebhooks],
  ['cutting teasers', 2 * SECOND_MS, recutTeasers],
  ['ranking paths', 30 * SECOND_MS, pickPathLeaders],
  ['allocating revenue', 2 * SECOND_MS, workOutContentReports],
  ['erasing customers', 2 * SECOND_MS, runPrivacyRequests],
]

export async function startWorker(config: Config, log: Log): Promise<RunningRole> {
  const { services, close } = await openServices(config, log)
  const stopping = new AbortController()
  const scheduler = await keepScheduler(services, SCHEDULED_JOBS)

  const system = asSystem(services)
  const work = new Passes(services)
  const passes = PASSES.map(([what, pauseMs, pass]) =>
    work.keepDoing(what, pauseMs, () => pass(system, stopping.signal)),
  )
  const heartbeat = work.keepDoing("the worker's health check", HEARTBEAT_MS, async () => {
    // A worker without its scheduler would look well and do half its work.
    if (!scheduler.isRunning()) throw new Error('The scheduler is not running')
    await services.pool.query('SELECT 1')
    await beat(config.dataDir)
  })
  const reporter = startReporter({
    ...services,
    id: newId('node'),
    role: 'worker',
    readOwn: async () => ({ gate: null, failing_passes: work.failing }),
  })
  await Promise.all([heartbeat.runNow(), reporter.runNow()])

  return {
    async stop() {
      stopping.abort()
      await waitAtMost(
        DRAIN_MS,
        Promise.allSettled([...passes, heartbeat, reporter, scheduler].map((task) => task.stop())),
      )
      await rm(heartbeatFile(config.dataDir), { force: true })
      await close()
    },
  }
}
