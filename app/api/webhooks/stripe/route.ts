import { answerStripeWebhook } from '@/lib/billing/stripe/webhook'
import { portalServices } from '@/lib/platform/portal-services'

export const dynamic = 'force-dynamic'

export function POST(request: Request): Promise<Response> {
  return answerStripeWebhook(portalServices.get(), request)
}
