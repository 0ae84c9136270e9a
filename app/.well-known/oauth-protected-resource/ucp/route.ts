import { portalServices } from '@/lib/platform/portal-services'
import { answerPreflight, answerUcpMetadata } from '@/lib/protocols/oauth/server/resource-routes'

export const dynamic = 'force-dynamic'

export function GET(): Response {
  return answerUcpMetadata(portalServices.get(), 'rest')
}

export const OPTIONS = answerPreflight
