import { linkStatusByToken } from '@/lib/identity/agents/link-status'
import { portalServices } from '@/lib/platform/portal-services'
import { answerBearer } from '@/lib/protocols/oauth/agent-request'

export function GET(request: Request): Promise<Response> {
  const services = portalServices.get()
  return answerBearer(services, request, {}, (token) => linkStatusByToken(services, token))
}
