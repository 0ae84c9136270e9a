import { portalServices } from '@/lib/platform/portal-services'
import { answerPreflight } from '@/lib/protocols/oauth/server/resource-routes'
import { answerDiscovery } from '@/lib/protocols/ucap/discovery/portal'

export const dynamic = 'force-dynamic'

export function GET(request: Request): Promise<Response> {
  return answerDiscovery(portalServices.get(), request)
}

export const OPTIONS = answerPreflight
