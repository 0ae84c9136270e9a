import type { StripeConfig } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import type { PaymentProvider } from '../provider'

export function createStripeProvider(_services: Services, _config: StripeConfig): PaymentProvider {
  throw new Error('The Stripe provider is not written yet')
}
