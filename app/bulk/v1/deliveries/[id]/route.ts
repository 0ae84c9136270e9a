import { getDelivery } from '@/lib/bulk/deliveries'
import { deleteDelivery } from '@/lib/bulk/orders'
import { answerCall, type Params } from '../../../answer'

export const dynamic = 'force-dynamic'

export function GET(request: Request, { params }: Params<'id'>): Promise<Response> {
  return answerCall(request, async (context) => getDelivery(context, (await params).id))
}

export function DELETE(request: Request, { params }: Params<'id'>): Promise<Response> {
  return answerCall(request, async (context) => deleteDelivery(context, (await params).id))
}
