import { type Collector, collectorOf, type ProviderName } from '@/lib/licensing/collectors'
import type { Change } from '@/lib/platform/change'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { Customer } from '@/lib/platform/generated/client'
import { collectableByAirPay } from './airpay/amounts'
import { createAirPayProvider } from './airpay/provider'
import { providerLabel } from './labels'
import type { PaymentProvider } from './provider'
import { collectableByStripe } from './stripe/amounts'
import { createStripeProvider } from './stripe/provider'
import { bankTransfer } from './transfer'

const COLLECTABLE: Record<ProviderName, PaymentProvider['collectable']> = {
  airpay: collectableByAirPay,
  stripe: collectableByStripe,
  transfer: (micros, currency) => bankTransfer.collectable(micros, currency),
}

/** The provider's `collectable`, for use inside a transaction. */
export function collectableBy({ provider }: Collector, micros: bigint, currency: string): bigint {
  return COLLECTABLE[provider](micros, currency)
}

/** As much of an amount as the customer's provider for that currency can take. */
export async function collectableFrom(
  step: Pick<Change, 'tx' | 'config'>,
  customer: Pick<Customer, 'id' | 'paysByTransfer'>,
  micros: bigint,
  currency: string,
): Promise<bigint> {
  return collectableBy(await collectorOf(step, customer, currency), micros, currency)
}

export function providerNamed(services: Services, name: string): PaymentProvider {
  const { airpay, stripe } = services.config
  if (name === bankTransfer.name) return bankTransfer
  if (name === 'stripe' && stripe) return createStripeProvider(services, stripe)
  if (name === 'airpay' && airpay) return createAirPayProvider(services, airpay)
  throw new WayleaveError('conflict', `This went through ${providerLabel(name)}, which is no longer connected.`)
}
