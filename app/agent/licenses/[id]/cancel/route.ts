import { cancelLicenseForAgent } from '@/lib/identity/agents/agent-licenses'
import { portalServices } from '@/lib/platform/portal-services'
import { answerAgent } from '@/lib/protocols/oauth/agent-request'

const scopes = ['manage', 'dev.ucp.shopping.order:manage'] as const

export async function POST(request: Request, { params }: { params: Promise<{ id: string }> }): Promise<Response> {
  const { id } = await params
  return answerAgent(portalServices.get(), request, { scopes }, (context) => cancelLicenseForAgent(context, id))
}
