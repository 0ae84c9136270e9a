import { createGateway } from '@/lib/gate/hosts/gateway'
import { openGate } from '@/lib/gate/open-gate'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import { PROTOCOLS } from '@/lib/protocols/all'
import { listen } from '../ports'
import { listenOnShared, type SharedPort } from '../shared-port'
import { DRAIN_MS, type RunningRole } from './role'

export async function startGateway(config: Config, log: Log, port?: SharedPort): Promise<RunningRole> {
  const gate = await openGate(config, log, 'gateway', PROTOCOLS)
  const gateway = createGateway(gate)
  if (port) await listenOnShared(gateway.server, port)
  else await listen(gateway.server, config.host, config.gatewayPort, 'GATEWAY_PORT')
  return {
    async stop() {
      await gateway.drain(DRAIN_MS)
      await gate.close()
    },
  }
}
