import type { GateHost } from '@/lib/ledger/event'
import { createClient } from '@/lib/licensing/clients/changes'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { linkAgent } from '../agents'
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
    /** An agent that is linked to the license's customer. */
    async agentFor(licenseId: string) {
      const { customerId } = await services.db.license.findUniqueOrThrow({ where: { id: licenseId } })
      return linkAgent(services, { customerId })
    },
    /** A license token for the site `quay`, got at the portal with a new client of the license. */
    async tokenFor(licenseId: string) {
      const { client_id, client_secret } = await createClient(services.system, licenseId, { name: 'crawler' })
      const authorization = `Basic ${btoa(`${client_id}:${client_secret}`)}`
      const reply = await wayleave.portal('/olp/quay/token', {
        method: 'POST',
        headers: { authorization, 'content-type': 'application/x-www-form-urlencoded', 'x-forwarded-proto': 'https' },
        body: String(new URLSearchParams({ grant_type: 'client_credentials', license: '<license/>', resource: '/*' })),
      })
      if (reply.status !== 200) throw new Error(reply.text)
      return { clientId: client_id, token: reply.json<{ access_token: string }>().access_token }
    },
    async close() {
      await proxy?.close()
      await services.close()
      await wayleave.close()
    },
  }
}
