import { CHECKOUT_SCOPES, openAgentPurchase } from '@/lib/billing/purchases/opening'
import { portalServices } from '@/lib/platform/portal-services'
import { readBody, readJson } from '@/lib/platform/request-body'
import { answerAgent } from '@/lib/protocols/oauth/agent-request'

export const dynamic = 'force-dynamic'

const MAX_BODY_BYTES = 16 * 1024

export function POST(request: Request): Promise<Response> {
  return answerAgent(portalServices.get(), request, { scopes: CHECKOUT_SCOPES, status: 201 }, async (context) =>
    openAgentPurchase(context, readJson(await readBody(request, MAX_BODY_BYTES))),
  )
}
