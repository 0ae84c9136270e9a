import { linkStatusByToken } from '@/lib/identity/agents/link-status'
import { AGENT_SCOPES } from '@/lib/identity/agents/scopes'
import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { answerAgent, answerBearer } from '../agent-request'
import { MCP_SCOPES, type McpPath, UCP_PATHS, UCP_SCOPES } from '../urls'
import { userClaims } from './links'
import { listResources, type Resource } from './resources'

/** No cookie counts on these routes, so any page may read them. */
const OPEN_TO_PAGES = { 'access-control-allow-origin': '*', 'access-control-expose-headers': 'WWW-Authenticate' }

/** Takes any token of a standing link, and tells what its scopes allow. */
export async function answerUserinfo(services: Services, request: Request): Promise<Response> {
  const answer = await answerAgent(services, request, {}, async ({ link, caller, claims }) =>
    userClaims(link.subject, caller, claims.scopes),
  )
  return openToPages(answer)
}

/** The only way for a public client to ask, and that may run in a page. */
export async function answerLinkStatus(services: Services, request: Request): Promise<Response> {
  return openToPages(await answerBearer(services, request, {}, (token) => linkStatusByToken(services, token)))
}

/** RFC 9728's metadata, of one site or of the whole install. */
export async function answerResourceMetadata(services: Services, siteSlug: string | null): Promise<Response> {
  try {
    const resource = (await listResources(services)).find(({ site }) => (site?.slug ?? null) === siteSlug)
    if (!resource) throw new WayleaveError('not_found', 'There is no such site.')
    // Some clients ask for all that is listed here, so it leaves out what only concerns the authorization server.
    const scopes = resource.site ? ['read'] : AGENT_SCOPES.filter((scope) => !/^(openid|offline)/.test(scope))
    return metadataAnswer(services, resource, scopes)
  } catch (error) {
    return openToPages(errorResponse(services, error))
  }
}

export function answerMcpMetadata(services: Services, path: McpPath): Response {
  return metadataAnswer(services, { url: services.config.portalUrl + path, site: null }, MCP_SCOPES)
}

export function answerUcpMetadata(services: Services, transport: keyof typeof UCP_PATHS): Response {
  return metadataAnswer(services, { url: services.config.portalUrl + UCP_PATHS[transport], site: null }, UCP_SCOPES)
}

function metadataAnswer({ config }: Services, resource: Resource, scopes: readonly string[]): Response {
  const metadata = {
    resource: resource.url,
    resource_name: resource.site?.name,
    authorization_servers: [config.portalUrl],
    scopes_supported: scopes,
    bearer_methods_supported: ['header'],
  }
  return openToPages(Response.json(metadata, { headers: { 'cache-control': 'public, max-age=300' } }))
}

export function answerPreflight(): Response {
  const headers = { 'access-control-allow-headers': 'Authorization, *', 'access-control-max-age': '3600' }
  return openToPages(new Response(null, { status: 204, headers }))
}

function openToPages(response: Response): Response {
  for (const [name, value] of Object.entries(OPEN_TO_PAGES)) response.headers.set(name, value)
  return response
}
