import { listFiles } from '@/lib/bulk/deliveries'
import { answerCall, type Params } from '../../../../answer'

export const dynamic = 'force-dynamic'

export function GET(request: Request, { params }: Params<'id'>): Promise<Response> {
  return answerCall(request, async (context, query) => listFiles(context, (await params).id, query))
}
