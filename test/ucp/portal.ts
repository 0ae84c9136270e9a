import { afterAll } from 'vitest'
import { runCollection, runInvoicing } from '@/lib/billing/passes'
import { putPlan } from '@/lib/licensing/plan-editing'
import { useCatalogPortal } from '../catalog-portal'
import { PLAN } from '../market'
import type { TestOverrides } from '../services'
import { type PlatformOptions, startPlatform, type TestPlatform, TRANSPORTS } from './platform'
import { VERSIONS } from './schemas'

/** Both versions over both transports, for `describe.each`. */
export const WAYS = VERSIONS.flatMap((version) => TRANSPORTS.map((transport) => ({ version, transport })))

/** For `useUcpPortal`: an install whose host can name an extension in both versions. */
export const NAMED = { config: { portalUrl: 'https://licensing.harbour.example' } }

let plansMade = 0
const nextSlug = () => `plan-${++plansMade}`

/** `useCatalogPortal`, with platforms that call it. Its clock runs with real time. */
export function useUcpPortal(overrides: TestOverrides = {}) {
  const portal = useCatalogPortal(overrides)
  const platforms: TestPlatform[] = []
  afterAll(() => Promise.all(platforms.map((platform) => platform.close())))

  return Object.assign(portal, {
    async newPlatform(options: PlatformOptions = {}) {
      const now = () => portal.services.now()
      const reach = (url: string) => url.replace(portal.services.config.portalUrl, portal.url)
      const platform = await startPlatform(`${portal.url}/.well-known/ucp`, { now, reach, ...options })
      platforms.push(platform)
      return platform
    },
    newPlan: (plan: object = {}) => putPlan(portal.services.system, nextSlug(), { ...PLAN, ...plan }),
    /** One pass of the worker's invoicing and collecting. */
    async work() {
      await runInvoicing(portal.services.system)
      await runCollection(portal.services.system)
    },
  })
}
