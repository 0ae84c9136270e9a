import { CHECKOUT_SCOPES, getAgentPurchase } from '@/lib/billing/purchases/opening'
import { portalServices } from '@/lib/platform/portal-services'
import { answerAgent } from '@/lib/protocols/oauth/agent-request'

export const dynamic = 'force-dynamic'

export function GET(request: Request, { params }: { params: Promise<{ id: string }> }): Promise<Response> {
  return answerAgent(portalServices.get(), request, { scopes: CHECKOUT_SCOPES }, async (context) =>
    getAgentPurchase(context, (await params).id),
  )
}
