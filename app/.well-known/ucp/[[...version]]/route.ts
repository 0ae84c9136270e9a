import { portalServices } from '@/lib/platform/portal-services'
import { answerPreflight } from '@/lib/protocols/oauth/server/resource-routes'
import { answerProfile } from '@/lib/protocols/ucp/profile/document'

export const dynamic = 'force-dynamic'

async function answer(request: Request, { params }: { params: Promise<{ version?: string[] }> }): Promise<Response> {
  return answerProfile(portalServices.get(), request, (await params).version ?? [])
}

export { answer as GET, answer as HEAD, answerPreflight as OPTIONS }
