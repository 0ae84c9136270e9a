// The entry of each process that the launcher starts. Its order comes by message, so no secret shows in `ps`.
import { once } from 'node:events'
import { reasonOf } from '@/lib/platform/outage'
import { stopRequest, whenAborted } from '../processes/stop-request'
import type { RoleOrder } from '../roles/role'
import { startRole } from '../roles/start-role'
import type { SharedPort } from '../shared-port'
import { StartError } from '../start-error'
import type { RoleReport } from './spawn-role'

const stopping = stopRequest()
const report = (news: RoleReport): Promise<unknown> => new Promise((resolve) => process.send?.(news, resolve))

const [order, port] = (await once(process, 'message')) as [RoleOrder, SharedPort | undefined]
process.title = `wayleave ${order.role} ${order.member ?? ''}`.trim()
try {
  const role = await startRole(order, port)
  await report({ setupLink: role.setupLink ?? null })
  await whenAborted(stopping)
  await role.stop()
  process.exit(0)
} catch (error) {
  const reason = reasonOf(error).trim().replace(/\s+/g, ' ')
  await report({ failure: error instanceof StartError ? reason : `The ${order.role} failed: ${reason}` })
  process.exit(1)
}
