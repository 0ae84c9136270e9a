import type { GateHost } from '@/lib/ledger/event'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { open, type SendOptions } from '../http'
import { createTestServices } from '../services'
import { startWayleave } from '../wayleave'
import { startAskingProxy } from './asking-proxy'
import { AI_CRAWLER } from './client'

/**
 * The built product, with a publisher who works on the same stores, and a way in by each host of the gate. Forward auth
 * needs `originUrl`, for its proxy to serve.
 */
export async function startGatedInstall(env: Variables = {}, originUrl?: string) {
  const wayleave = await startWayleave({ env })
  const services = await createTestServices({
    config: { databaseUrl: wayleave.env.DATABASE_URL, redisUrl: wayleave.env.REDIS_URL },
  })
  const { gatewayPort } = wayleave
  const proxy = originUrl ? await startAskingProxy({ gatewayPort, originPort: Number(new URL(originUrl).port) }) : null

  return {
    wayleave,
    admin: services.system,
    /** As an AI crawler, to the site `quay` unless another is named. */
    open(host: GateHost, target: string, options: SendOptions = {}, site?: string) {
      const headers = { 'user-agent': AI_CRAWLER, ...options.headers }
      if (host !== 'portal') {
        return open(host === 'gateway' ? gatewayPort : proxy!.port, target, {
          ...options,
          headers: { host: `${site ?? 'quay'}.example`, ...headers },
        })
      }
      return open(wayleave.port, `/licensed-content${target}${site ? `?site=${site}` : ''}`, { ...options, headers })
    },
    async close() {
      await proxy?.close()
      await services.close()
      await wayleave.close()
    },
  }
}
