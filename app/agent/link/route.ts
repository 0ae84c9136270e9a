import { portalServices } from '@/lib/platform/portal-services'
import { answerLinkStatus, answerPreflight } from '@/lib/protocols/oauth/server/resource-routes'

export function GET(request: Request): Promise<Response> {
  return answerLinkStatus(portalServices.get(), request)
}

export const OPTIONS = answerPreflight
