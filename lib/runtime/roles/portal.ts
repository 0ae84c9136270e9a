import { createServer } from 'node:http'
import next from 'next'
import { portalGate } from '@/lib/gate/hosts/middleware'
import { openGate } from '@/lib/gate/open-gate'
import { issueSetupLink } from '@/lib/identity/first-admin'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import { reasonOf } from '@/lib/platform/outage'
import { portalServices } from '@/lib/platform/portal-services'
import { PROTOCOLS } from '@/lib/protocols/all'
import { keepAccessLog } from '../logs/access-log'
import { installMetrics } from '../metrics/install-metrics'
import { processMetrics } from '../metrics/process-metrics'
import { createScrape } from '../metrics/scrape'
import { PACKAGE_ROOT } from '../package-root'
import { createPortalServer } from '../portal/server'
import { listen } from '../ports'
import { openServices } from '../services'
import { localUrl } from '../settings/settings'
import { startGateReporter } from '../watch/reporter'
import { DRAIN_MS, type RunningRole } from './role'

export async function startPortal(config: Config, log: Log, isDev = false): Promise<RunningRole> {
  const [{ services, close }, gate] = await Promise.all([
    openServices(config, log),
    openGate(config, log, 'portal', PROTOCOLS),
  ])
  portalServices.set(services)
  portalGate.set(gate)

  // Next and its configuration take the current folder for the project's.
  process.chdir(PACKAGE_ROOT)
  process.env.NEXT_TELEMETRY_DISABLED = '1'
  // After a form's redirect Next fetches the new page from itself. Unset, it would go to whatever Host names.
  process.env.__NEXT_PRIVATE_ORIGIN = localUrl(config.host, config.port)
  const readInstall = installMetrics(services)
  const scrape = createScrape(config, async () => [
    ...(await processMetrics(gate, config.dataDir)),
    ...(await readInstall()),
  ])
  const portal = createPortalServer(
    services,
    isDev,
    (request, response) => app.getRequestHandler()(request, response),
    {},
    scrape,
  )
  keepAccessLog(portal.server, config, log)
  // Next takes over the upgrades of the server it is given, and needs them only to reload pages in development.
  const httpServer = isDev ? portal.server : createServer()
  const app = next({ dev: isDev, dir: PACKAGE_ROOT, port: config.port, httpServer })
  await app.prepare()

  // If Postgres has gone this instant, a failed start would take the gateway down with it.
  const setupLink = await issueSetupLink(services).catch((error: unknown) => {
    log.warn({ reason: reasonOf(error) }, 'if the install has no owner yet, start it again for a set-up link')
    return null
  })
  await listen(portal.server, config.host, config.port, 'PORT')
  const reporter = startGateReporter(gate, config, 'portal')
  return {
    setupLink,
    async stop() {
      await Promise.all([portal.drain(isDev ? 0 : DRAIN_MS), reporter.stop()])
      await gate.close()
      await Promise.all([app.close(), close()])
    },
  }
}
