import { portalServices } from '@/lib/platform/portal-services'
import { answerMcpMetadata, answerPreflight } from '@/lib/protocols/oauth/server/resource-routes'

export const dynamic = 'force-dynamic'

export function GET(): Response {
  return answerMcpMetadata(portalServices.get(), '/mcp/guest')
}

export const OPTIONS = answerPreflight
