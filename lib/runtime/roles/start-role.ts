import { createLog } from '@/lib/platform/log'
import type { SharedPort } from '../shared-port'
import type { RoleOrder, RunningRole } from './role'

/** Loads only that role's code: the gateway's process holds neither Next nor Prisma. */
export async function startRole({ role, config, isDev, member }: RoleOrder, port?: SharedPort): Promise<RunningRole> {
  Object.assign(process.env, { NODE_ENV: isDev ? 'development' : 'production' })
  const log = createLog(role, config.logLevel).child(member ? { process: member } : {})
  if (role === 'gateway') return (await import('./gateway')).startGateway(config, log, port)
  if (role === 'worker') return (await import('./worker')).startWorker(config, log)
  return (await import('./portal')).startPortal(config, log, isDev)
}
