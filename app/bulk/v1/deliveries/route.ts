import { listDeliveries } from '@/lib/bulk/deliveries'
import { orderDelivery } from '@/lib/bulk/orders'
import { answerCall } from '../../answer'

export const dynamic = 'force-dynamic'

export function GET(request: Request): Promise<Response> {
  return answerCall(request, listDeliveries)
}

export function POST(request: Request): Promise<Response> {
  return answerCall(request, orderDelivery, 201)
}
