import { createLog } from '@/lib/platform/log'
import type { RoleOrder, RunningRole } from './role'

/** Loads only that role's code: the gateway's process holds neither Next nor Prisma. */
export async function startRole({ role, config, isDev }: RoleOrder): Promise<RunningRole> {
  Object.assign(process.env, { NODE_ENV: isDev ? 'development' : 'production' })
  const log = createLog(role, config.logLevel)
  if (role === 'gateway') return (await import('./gateway')).startGateway(config, log)
  if (role === 'worker') return (await import('./worker')).startWorker(config, log)
  return (await import('./portal')).startPortal(config, log, isDev)
}
