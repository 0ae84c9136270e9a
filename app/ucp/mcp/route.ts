import { portalServices } from '@/lib/platform/portal-services'
import { answerUcpMcp } from '@/lib/protocols/ucp/transports/mcp'

export const dynamic = 'force-dynamic'

function answer(request: Request): Promise<Response> {
  return answerUcpMcp(portalServices.get(), request)
}

export { answer as DELETE, answer as GET, answer as OPTIONS, answer as PATCH, answer as POST, answer as PUT }
