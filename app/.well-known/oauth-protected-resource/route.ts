import { portalServices } from '@/lib/platform/portal-services'
import { answerPreflight, answerResourceMetadata } from '@/lib/protocols/oauth/server/resource-routes'

export const dynamic = 'force-dynamic'

export function GET(): Promise<Response> {
  return answerResourceMetadata(portalServices.get(), null)
}

export const OPTIONS = answerPreflight
