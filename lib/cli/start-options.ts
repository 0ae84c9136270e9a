import type { RoleName } from '@/lib/runtime/roles/role'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { gatewayWorkers } from '@/lib/runtime/settings/schema'
import { StartError } from '@/lib/runtime/start-error'

export interface StartOptions {
  role?: RoleName
  workers?: string
  dev?: boolean
  newSecretKey?: boolean
}

/** What `--workers` puts in the place of GATEWAY_WORKERS. */
export function workersSetting(workers: string | undefined, role: RoleName | undefined): Variables {
  if (workers === undefined) return {}
  if (role && role !== 'gateway') {
    throw new StartError(
      `--workers counts gateway processes, and --role ${role} runs none. For more of that role, start it again.`,
    )
  }
  const { error } = gatewayWorkers.safeParse(workers)
  if (error) throw new StartError(`--workers ${error.issues[0]?.message}.`)
  return { GATEWAY_WORKERS: workers }
}
