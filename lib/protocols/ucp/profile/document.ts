import { publishedProfileKeys } from '@/lib/commerce/keys/published'
import { loadUcpSettings } from '@/lib/commerce/platforms/settings'
import { isAnyPlatformSentOrders } from '@/lib/commerce/platforms/standing'
import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { etagOf, isCachedAs } from '../../terms/static-file'
import { MCP_PATH, PROFILE_PATH, REST_PATH } from '../wire/names'
import { APRIL, AUGUST, isVersion, type Version } from '../wire/versions'
import { offeredCapabilities } from './capabilities'
import { switchedOff } from './switch'

/** UCP allows no less than a minute. A new signing key is published for much longer before it signs. */
const CACHE_CONTROL = 'public, max-age=60'
const OPEN_TO_PAGES = { 'access-control-allow-origin': '*', 'access-control-expose-headers': 'ETag' }

export function ownProfileUrl(portalUrl: string, version: Version): string {
  return portalUrl + PROFILE_PATH + (version === AUGUST ? '' : `/${version}`)
}

/** For GET and HEAD. `below` is what follows the well-known path. */
export async function answerProfile(services: Services, request: Request, below: string[]): Promise<Response> {
  const response = await answer(services, request, below).catch((error: unknown) => errorResponse(services, error))
  for (const [name, value] of Object.entries(OPEN_TO_PAGES)) response.headers.set(name, value)
  return request.method === 'HEAD' ? new Response(null, response) : response
}

async function answer(services: Services, request: Request, below: string[]): Promise<Response> {
  const version = below.length === 0 ? AUGUST : below.join('/')
  if (!isVersion(version)) throw new WayleaveError('not_found', `There is no such profile. Start at ${PROFILE_PATH}.`)
  const { enabled } = await loadUcpSettings(services.db)
  // Orders that were placed are still sent, and their platforms need our keys to verify them.
  if (!enabled && !(await isAnyPlatformSentOrders(services.db))) throw switchedOff()
  const body = Buffer.from(JSON.stringify(await profileOf(services, version, enabled)))
  const headers = { etag: etagOf(body), 'cache-control': CACHE_CONTROL }
  if (isCachedAs(headers.etag, [...request.headers].flat())) return new Response(null, { status: 304, headers })
  return new Response(body, { headers: { ...headers, 'content-type': 'application/json' } })
}

async function profileOf(services: Services, version: Version, isSelling: boolean): Promise<object> {
  const keys = await publishedProfileKeys(services)
  return {
    ucp: {
      version,
      ...(version === AUGUST && { supported_versions: { [APRIL]: ownProfileUrl(services.config.portalUrl, APRIL) } }),
      ...(isSelling ? await offerOf(services, version) : { services: {}, capabilities: {} }),
      // A person pays at continue_url, so a platform has no instrument to give.
      payment_handlers: {},
    },
    // August's name and April's. Each version allows the other's.
    keys,
    signing_keys: keys,
  }
}

async function offerOf(services: Services, version: Version): Promise<object> {
  const service = (transport: string, path: string, file: string): object => ({
    version,
    spec: `https://ucp.dev/${version}/specification/overview`,
    transport,
    endpoint: services.config.portalUrl + path,
    schema: `https://ucp.dev/${version}/services/shopping/${file}`,
  })
  const shopping = [service('rest', REST_PATH, 'rest.openapi.json'), service('mcp', MCP_PATH, 'mcp.openrpc.json')]
  const capabilities = (await offeredCapabilities(services, version)).map(({ name, ...entry }) => [name, [entry]])
  return { services: { 'dev.ucp.shopping': shopping }, capabilities: Object.fromEntries(capabilities) }
}
