import { createLog } from '@/lib/platform/log'
import { hideSecretsOf } from '@/lib/platform/log-secrets'
import { sendStrayOutputTo } from '../logs/stray-output'
import type { SharedPort } from '../shared-port'
import type { RoleOrder, RunningRole } from './role'

/** Loads only that role's code: the gateway's process holds neither Next nor Prisma. */
export async function startRole({ role, config, isDev, member }: RoleOrder, port?: SharedPort): Promise<RunningRole> {
  Object.assign(process.env, { NODE_ENV: isDev ? 'development' : 'production' })
  const log = createLog(role, config.logLevel).child(member ? { process: member } : {})
  hideSecretsOf(config)
  // In development, Next's own output is what one wants to read.
  if (!isDev) sendStrayOutputTo(log)
  if (role === 'gateway') return (await import('./gateway')).startGateway(config, log, port, member)
  if (role === 'worker') return (await import('./worker')).startWorker(config, log)
  return (await import('./portal')).startPortal(config, log, isDev)
}
