import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { MCP_PATH, PROFILE_PATH, REST_PATH } from '../wire/names'
import { APRIL, AUGUST, type Version } from '../wire/versions'
import { offeredCapabilities } from './capabilities'

/** `below` is what follows the well-known path. */
export async function answerProfile(services: Services, below: string[]): Promise<Response> {
  const version = below.length === 0 ? AUGUST : below.join('/') === APRIL ? APRIL : null
  if (!version) return errorResponse(services, new WayleaveError('not_found', 'There is no such profile.'))
  return Response.json(await profileOf(services, version), { headers: { 'cache-control': 'public, max-age=60' } })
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
  const capabilities = (await offeredCapabilities(services, version)).map(({ name, ...entry }) => [name, [entry]])
  return {
    ucp: {
      version,
      ...(version === AUGUST && { supported_versions: { [APRIL]: `${portalUrl}${PROFILE_PATH}/${APRIL}` } }),
      services: {
        'dev.ucp.shopping': [
          service('rest', REST_PATH, 'rest.openapi.json'),
          service('mcp', MCP_PATH, 'mcp.openrpc.json'),
        ],
      },
      capabilities: Object.fromEntries(capabilities),
      payment_handlers: {},
    },
  }
}
