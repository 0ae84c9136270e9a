import { portalServices } from '@/lib/platform/portal-services'
import { answerApiRequest } from '../_router/answer'

export const dynamic = 'force-dynamic'

function handle(request: Request): Promise<Response> {
  return answerApiRequest(portalServices.get(), request)
}

export {
  handle as DELETE,
  handle as GET,
  handle as HEAD,
  handle as OPTIONS,
  handle as PATCH,
  handle as POST,
  handle as PUT,
}
