import { publishedProfileKeys } from '@/lib/commerce/keys/published'
import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { etagOf, isCachedAs } from '../../terms/static-file'
import { MCP_PATH, PROFILE_PATH, REST_PATH } from '../wire/names'
import { APRIL, AUGUST, isVersion, type Version } from '../wire/versions'
import { offeredCapabilities } from './capabilities'
import { requireUcp } from './switch'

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
  await requireUcp(services)
  const body = Buffer.from(JSON.stringify(await profileOf(services, version)))
  const headers = { etag: etagOf(body), 'cache-control': CACHE_CONTROL }
  if (isCachedAs(headers.etag, [...request.headers].flat())) return new Response(null, { status: 304, headers })
  const described = { 'content-type': 'application/json', 'content-length': String(body.length) }
  return new Response(body, { headers: { ...headers, ...described } })
}

async function profileOf(services: Services, version: Version): Promise<object> {
  const { portalUrl } = services.config
  const service = (transport: string, path: string, file: string): object => ({
    version,
    spec: `https://ucp.dev/${version}/specification/overview`,
    transport,
    endpoint: portalUrl + path,
    schema: `https://ucp.dev/${version}/services/shopping/${file}`,
  })
  const [offered, keys] = await Promise.all([offeredCapabilities(services, version), publishedProfileKeys(services)])
  const capabilities = offered.map(({ name, ...entry }) => [name, [entry]])
  return {
    ucp: {
      version,
      ...(version === AUGUST && { supported_versions: { [APRIL]: ownProfileUrl(portalUrl, APRIL) } }),
      services: {
        'dev.ucp.shopping': [
          service('rest', REST_PATH, 'rest.openapi.json'),
          service('mcp', MCP_PATH, 'mcp.openrpc.json'),
        ],
      },
      capabilities: Object.fromEntries(capabilities),
      // A person pays at continue_url, so a platform has no instrument to give.
      payment_handlers: {},
    },
    // August's name and April's. Each version allows the other's.
    keys,
    signing_keys: keys,
  }
}
