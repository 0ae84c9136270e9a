import { answerAirPayCallback } from '@/lib/billing/airpay/callback'
import { portalServices } from '@/lib/platform/portal-services'

export const dynamic = 'force-dynamic'

export function POST(request: Request): Promise<Response> {
  return answerAirPayCallback(portalServices.get(), request)
}
