import { portalServices } from '@/lib/platform/portal-services'
import { answerPreflight, answerUserinfo } from '@/lib/protocols/oauth/server/resource-routes'

export const dynamic = 'force-dynamic'

export function GET(request: Request): Promise<Response> {
  return answerUserinfo(portalServices.get(), request)
}

export const POST = GET
export const OPTIONS = answerPreflight
