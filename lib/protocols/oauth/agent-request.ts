import { type AgentContext, contextForAgent } from '@/lib/identity/agents/agent-caller'
import type { AgentScope } from '@/lib/identity/agents/scopes'
import type { Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { readStamp } from '@/lib/platform/request-stamp'
import { bearerChallenge } from './challenge'
import { resourceMetadataUrl } from './urls'

/** Any one of these will do. The first is the one to ask for. */
type Needed = readonly [AgentScope, ...AgentScope[]]

export interface AgentRoute {
  /** With none, the route only tells an agent of its own link, and takes a token for any resource. */
  scopes?: Needed
  status?: number
}

/** A portal route for linked agents: checks the token, and answers with what `work` gives, as JSON. */
export function answerAgent(
  services: Services,
  request: Request,
  route: AgentRoute,
  work: (context: AgentContext) => Promise<object>,
): Promise<Response> {
  return answerBearer(services, request, route, async (token) => {
    const context = await contextForAgent(services, token, readStamp(request.headers)?.address ?? null)
    if (route.scopes) requireScope(context, route.scopes)
    return work(context)
  })
}

/** Cookies count for nothing here, and a token is taken from the header alone. */
export async function answerBearer(
  services: Services,
  request: Request,
  { scopes, status }: AgentRoute,
  work: (token: string) => Promise<object>,
): Promise<Response> {
  try {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1]
    if (!token) throw new WayleaveError('unauthenticated', 'Send an access token as Authorization: Bearer <token>.')
    return Response.json(await work(token), { status, headers: { 'cache-control': 'no-store' } })
  } catch (error) {
    const response = errorResponse(services, error)
    if (isWayleaveError(error) && (error.status === 401 || error.code === 'insufficient_scope')) {
      const issuer = services.config.portalUrl
      const fault = error.code === 'unauthenticated' ? undefined : error
      const challenge = { issuer, metadataUrl: resourceMetadataUrl(issuer), fault, scope: scopes?.[0] }
      response.headers.set('www-authenticate', bearerChallenge(challenge))
    }
    return response
  }
}

function requireScope({ claims }: AgentContext, needed: Needed): void {
  if (claims.siteId !== null) throw new WayleaveError('invalid_token', "This token is only for one site's content.")
  if (needed.some((scope) => claims.scopes.includes(scope))) return
  throw new WayleaveError('insufficient_scope', `This token lacks the scope ${needed[0]}.`)
}
