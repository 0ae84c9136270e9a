import { portalServices } from '@/lib/platform/portal-services'
import { answerRest } from '@/lib/protocols/ucp/transports/rest'

export const dynamic = 'force-dynamic'

async function answer(request: Request, { params }: { params: Promise<{ path?: string[] }> }): Promise<Response> {
  return answerRest(portalServices.get(), request, (await params).path ?? [])
}

export { answer as DELETE, answer as GET, answer as OPTIONS, answer as PATCH, answer as POST, answer as PUT }
