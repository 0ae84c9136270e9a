import { portalGate } from '@/lib/gate/hosts/middleware'
import { portalServices } from '@/lib/platform/portal-services'
import { answerOlp, type OlpRoute } from '@/lib/protocols/olp/server/answer'

export const dynamic = 'force-dynamic'

async function handle(request: Request, { params }: { params: Promise<OlpRoute> }): Promise<Response> {
  return answerOlp(portalServices.get(), portalGate.get(), request, await params)
}

export { handle as DELETE, handle as GET, handle as OPTIONS, handle as PATCH, handle as POST, handle as PUT }
