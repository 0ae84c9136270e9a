import { CHECKOUT_SCOPES, openAgentPurchase } from '@/lib/billing/purchases/opening'
import { WayleaveError } from '@/lib/platform/errors'
import { portalServices } from '@/lib/platform/portal-services'
import { readBody } from '@/lib/platform/request-body'
import { answerAgent } from '@/lib/protocols/oauth/agent-request'

export const dynamic = 'force-dynamic'

const MAX_BODY_BYTES = 16 * 1024

async function readFields(request: Request): Promise<unknown> {
  const text = new TextDecoder().decode(await readBody(request, MAX_BODY_BYTES))
  try {
    return JSON.parse(text)
  } catch {
    throw new WayleaveError('invalid_request', 'The body is not valid JSON. Send one such as {"plan": "monthly"}.')
  }
}

export function POST(request: Request): Promise<Response> {
  return answerAgent(portalServices.get(), request, { scopes: CHECKOUT_SCOPES, status: 201 }, async (context) =>
    openAgentPurchase(context, await readFields(request)),
  )
}
