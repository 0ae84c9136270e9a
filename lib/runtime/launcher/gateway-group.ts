import type { Log } from '@/lib/platform/log'
import { GroupMetrics } from '../metrics/group-metrics'
import type { OwnedProcess } from '../processes/owned-process'
import type { RoleOrder, RunningRole } from '../roles/role'
import { openSharedPort } from '../shared-port'
import { spawnRole } from './spawn-role'
import { Supervisor } from './supervisor'

/** Runs GATEWAY_WORKERS gateways on the one port, and starts again any that ends. Resolves once all are serving. */
export async function startGatewayGroup(order: RoleOrder, log: Log): Promise<RunningRole> {
  const { host, gatewayPort, gatewayWorkers } = order.config
  const port = await openSharedPort(host, gatewayPort, 'GATEWAY_PORT')
  const members = new Supervisor(log)

  const metrics = new GroupMetrics()

  async function start(member: number): Promise<OwnedProcess> {
    const running = await spawnRole({ ...order, member }, port)
    metrics.join(member, running.child)
    return running
  }

  let stopped: Promise<void> | undefined
  function stop(): Promise<void> {
    // Ours goes first, so that the port refuses as soon as the last member has let go of it.
    if (!stopped) port.close()
    stopped ??= members.stop()
    return stopped
  }

  const numbers = Array.from({ length: gatewayWorkers }, (_, index) => index + 1)
  try {
    await Promise.all(numbers.map((member) => members.keep(`gateway ${member}`, () => start(member))))
  } catch (error) {
    await stop()
    throw error
  }
  return { stop }
}
