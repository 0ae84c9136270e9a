import { paysByCard } from '@/lib/licensing/approval'
import type { Config } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { Customer } from '@/lib/platform/generated/client'
import type { PaymentProvider } from './provider'
import { collectableByStripe } from './stripe/amounts'
import { createStripeProvider } from './stripe/provider'
import { bankTransfer } from './transfer'

type Payer = Pick<Customer, 'paysByTransfer'>

export function providerNameFor(config: Config, customer: Payer): string {
  return paysByCard(config, customer) ? 'stripe' : bankTransfer.name
}

/** `collectable` of the customer's provider, for use inside a transaction. */
export function collectableFrom(config: Config, customer: Payer, micros: bigint, currency: string): bigint {
  return paysByCard(config, customer)
    ? collectableByStripe(micros, currency)
    : bankTransfer.collectable(micros, currency)
}

export function providerNamed(services: Services, name: string): PaymentProvider {
  if (name === bankTransfer.name) return bankTransfer
  if (name === 'stripe' && services.config.stripe) return createStripeProvider(services, services.config.stripe)
  throw new WayleaveError('conflict', `This went through ${name}, which is no longer connected.`)
}

export function providerFor(services: Services, customer: Payer): PaymentProvider {
  return providerNamed(services, providerNameFor(services.config, customer))
}
