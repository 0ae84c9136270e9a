import { listPublicCollections } from '@/lib/catalog/collections/collections'
import { openCall } from '@/lib/protocols/comp/call'
import { answerComp } from '../answer'

export function GET(request: Request): Promise<Response> {
  return answerComp(async () => {
    const { services } = await openCall(request, new Uint8Array(), 'packages_by_customer')
    return Response.json({ collections: await listPublicCollections(services) })
  })
}
