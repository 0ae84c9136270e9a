import type { SendHandle } from 'node:child_process'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '../package-root'
import { type OwnedProcess, spawnOwned } from '../processes/owned-process'
import { type RoleOrder, STOP_LIMIT_MS } from '../roles/role'
import type { SharedPort } from '../shared-port'
import { StartError } from '../start-error'

export type RoleReport = { setupLink: string | null } | { failure: string }

/** Resolves once the role is serving. */
export async function spawnRole(
  order: RoleOrder,
  port?: SharedPort,
): Promise<OwnedProcess & { setupLink: string | null }> {
  const role = spawnOwned(
    process.execPath,
    [join(PACKAGE_ROOT, 'dist', 'role-process.js')],
    {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      env: { ...process.env, NODE_ENV: order.isDev ? 'development' : 'production' },
    },
    { isStore: false, stopSignal: 'SIGTERM', graceMs: STOP_LIMIT_MS },
  )
  role.child.send(order, port as SendHandle, () => {})
  const report = await Promise.race([
    new Promise<RoleReport>((resolve) => role.child.once('message', (news) => resolve(news as RoleReport))),
    role.ended.then((how) => ({ failure: `The ${order.role} ended while starting (${how}).` })),
  ])
  if ('failure' in report) {
    await role.stop()
    throw new StartError(report.failure)
  }
  return { ...role, ...report }
}
