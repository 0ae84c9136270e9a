import { reasonOf } from '@/lib/platform/outage'
import type { RoleName } from '@/lib/runtime/roles/role'
import { localUrl, type Settings } from '@/lib/runtime/settings/settings'
import { isBeating } from '@/lib/runtime/worker/heartbeat'

export interface Health {
  role: RoleName
  ready: boolean
  reason: string | null
}

const ANSWER_LIMIT_MS = 4000

/** Asks a role on this machine, under the same settings, whether it is ready. */
export async function checkHealth(settings: Settings, role: RoleName): Promise<Health> {
  const reason = await findFault(settings, role)
  return { role, ready: reason === null, reason }
}

async function findFault({ host, port, gatewayPort, dataDir }: Settings, role: RoleName): Promise<string | null> {
  if (role === 'worker') return (await isBeating(dataDir)) ? null : 'It is not running, or cannot reach Postgres.'
  const url = role === 'portal' ? `${localUrl(host, port)}/readyz` : `${localUrl(host, gatewayPort)}/.wayleave/readyz`
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(ANSWER_LIMIT_MS), redirect: 'error' })
    return response.ok ? null : `${url} answered ${response.status}.`
  } catch (error) {
    return `${url} did not answer (${reasonOf(error instanceof Error ? (error.cause ?? error) : error)}).`
  }
}
