import { acceptCost } from '@/lib/bulk/orders'
import { answerCall, type Params } from '../../../../answer'

export const dynamic = 'force-dynamic'

export function POST(request: Request, { params }: Params<'id'>): Promise<Response> {
  return answerCall(request, async (context, input) => acceptCost(context, (await params).id, input))
}
