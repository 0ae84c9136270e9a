import { createGateway } from '@/lib/gate/hosts/gateway'
import { openGate } from '@/lib/gate/open-gate'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import { PROTOCOLS } from '@/lib/protocols/all'
import { keepAccessLog } from '../logs/access-log'
import type { Family } from '../metrics/families'
import { shareMetrics } from '../metrics/group-metrics'
import { processMetrics } from '../metrics/process-metrics'
import { createScrape } from '../metrics/scrape'
import { listen } from '../ports'
import { listenOnShared, type SharedPort } from '../shared-port'
import { startGateReporter } from '../watch/reporter'
import { DRAIN_MS, type RunningRole } from './role'

/** `port` and `member` are given when it is one of several on the port. */
export async function startGateway(config: Config, log: Log, port?: SharedPort, member?: number): Promise<RunningRole> {
  const gate = await openGate(config, log, 'gateway', PROTOCOLS)
  const readOwn = (): Promise<Family[]> => processMetrics(gate, config.dataDir, member)
  const gateway = createGateway(gate, createScrape(config, member ? shareMetrics(readOwn) : readOwn))
  keepAccessLog(gateway.server, config, log)
  if (port) await listenOnShared(gateway.server, port)
  else await listen(gateway.server, config.host, config.gatewayPort, 'GATEWAY_PORT')
  const reporter = startGateReporter(gate, config, 'gateway', member)
  return {
    async stop() {
      await Promise.all([gateway.drain(DRAIN_MS), reporter.stop()])
      await gate.close()
    },
  }
}
