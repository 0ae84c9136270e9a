import { listLicensesForAgent } from '@/lib/identity/agents/agent-licenses'
import { portalServices } from '@/lib/platform/portal-services'
import { answerAgent } from '@/lib/protocols/oauth/agent-request'

const scopes = ['manage', 'dev.ucp.shopping.order:read', 'dev.ucp.shopping.order:manage'] as const

export function GET(request: Request): Promise<Response> {
  const query = new URL(request.url).searchParams
  return answerAgent(portalServices.get(), request, { scopes }, (context) => listLicensesForAgent(context, query))
}
