import type { GateHost } from '@/lib/ledger/event'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { open, type SendOptions } from '../http'
import { createTestServices } from '../services'
import { startWayleave } from '../wayleave'
import { AI_CRAWLER } from './client'

/** The built product, with a publisher who works on the same stores, and a way in by either host of the gate. */
export async function startGatedInstall(env: Variables = {}) {
  const wayleave = await startWayleave({ env })
  const services = await createTestServices({
    config: { databaseUrl: wayleave.env.DATABASE_URL, redisUrl: wayleave.env.REDIS_URL },
  })

  return {
    wayleave,
    admin: services.system,
    /** As an AI crawler, to the site `quay` unless another is named. */
    open(host: GateHost, target: string, options: SendOptions = {}, site?: string) {
      const headers = { 'user-agent': AI_CRAWLER, ...options.headers }
      if (host === 'gateway') {
        return open(wayleave.gatewayPort, target, {
          ...options,
          headers: { host: `${site ?? 'quay'}.example`, ...headers },
        })
      }
      return open(wayleave.port, `/licensed-content${target}${site ? `?site=${site}` : ''}`, { ...options, headers })
    },
    async close() {
      await services.close()
      await wayleave.close()
    },
  }
}
