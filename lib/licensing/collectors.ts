import type { Change } from '@/lib/platform/change'
import type { Config } from '@/lib/platform/config'
import type { Customer } from '@/lib/platform/generated/client'

// Who collects a customer's money. Licensing needs only what a provider can do; billing makes the calls.

/** `card`: a page that saves a card, which pays later invoices. `page`: one that saves nothing. */
export const WAYS_TO_PAY = ['card', 'page', 'transfer'] as const
export type WayToPay = (typeof WAYS_TO_PAY)[number]

export type ProviderName = 'airpay' | 'stripe' | 'transfer'

export interface Collector {
  provider: ProviderName
  way: WayToPay
  /** The only one that it takes. Null for any. */
  currency: string | null
}

export interface Collecting extends Collector {
  /** The saved card that invoices are charged to, as people know it. */
  card: string | null
}

type Reading = Pick<Change, 'tx' | 'config'>
type Payer = Pick<Customer, 'id' | 'paysByTransfer'>

const BANK: Collector = { provider: 'transfer', way: 'transfer', currency: null }

/** The providers with a payment page, in order of preference. */
export function connectedCollectors({ airpay, stripe }: Config): Collector[] {
  const collectors: Collector[] = []
  if (airpay) collectors.push({ provider: 'airpay', way: 'page', currency: airpay.currency })
  if (stripe) collectors.push({ provider: 'stripe', way: 'card', currency: null })
  return collectors
}

export function connectedProviders(config: Config): ProviderName[] {
  return connectedCollectors(config).map(({ provider }) => provider)
}

function ableToCollect(config: Config, { paysByTransfer }: Payer, currency: string | null): Collector[] {
  if (paysByTransfer) return []
  return connectedCollectors(config).filter((one) => one.currency === null || one.currency === currency)
}

/** One whose page saves nothing, whether or not the customer has a card elsewhere. */
export function pageCollectorOf(config: Config, payer: Payer, currency: string): Collector | null {
  return ableToCollect(config, payer, currency).find(({ way }) => way === 'page') ?? null
}

/**
 * A saved card comes first, so that connecting another provider stops nobody's charges. A `currency` of null stands for
 * any that no provider has to itself.
 */
export async function collectorOf({ tx, config }: Reading, payer: Payer, currency: string | null): Promise<Collecting> {
  const able = ableToCollect(config, payer, currency)
  for (const collector of able.filter(({ way }) => way === 'card')) {
    const customerId_provider = { customerId: payer.id, provider: collector.provider }
    const card = (await tx.providerAccount.findUnique({ where: { customerId_provider } }))?.cardLabel
    if (card) return { ...collector, card }
  }
  return { ...(able[0] ?? BANK), card: null }
}
