import { once } from 'node:events'
import { mkdtempSync } from 'node:fs'
import type { AddressInfo } from 'node:net'
import path from 'node:path'
import { createGateway } from '@/lib/gate/hosts/gateway'
import { openGate } from '@/lib/gate/open-gate'
import type { Config } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import { PROTOCOLS } from '@/lib/protocols/all'
import { processMetrics } from '@/lib/runtime/metrics/process-metrics'
import { createScrape } from '@/lib/runtime/metrics/scrape'
import { clientsOf } from './client'

export type GatewayNode = Awaited<ReturnType<typeof startNode>>

/** A gateway in the test's own process, on the test's stores, with a DATA_DIR of its own unless one is given. */
export async function startNode(services: Services, settings: Partial<Config> = {}) {
  const dataDir = settings.dataDir ?? mkdtempSync(path.join(services.config.dataDir, 'node-'))
  const gate = await openGate({ ...services.config, ...settings, dataDir }, services.log, 'gateway', PROTOCOLS, () =>
    services.now(),
  )
  const { server, drain } = createGateway(
    gate,
    createScrape({ ...services.config, ...settings }, () => processMetrics(gate, dataDir)),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address() as AddressInfo
  let stopped: Promise<void> | undefined

  async function stop(drainMs: number) {
    await drain(drainMs)
    await gate.close()
    server.closeAllConnections()
  }

  return { gate, port, dataDir, ...clientsOf(port), stop: (drainMs = 0) => (stopped ??= stop(drainMs)) }
}
