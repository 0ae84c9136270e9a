import { createHmac } from 'node:crypto'
import { type Collector, connectedProviders, pageCollectorOf } from '@/lib/licensing/collectors'
import type { Change } from '@/lib/platform/change'
import type { Config } from '@/lib/platform/config'
import type { Invoice } from '@/lib/platform/generated/client'
import { deriveKey } from '@/lib/platform/secrets'
import { collectableBy } from '../providers/choose'

// An invoice's mail may go to an accounts address that has no login, and is read days later. So its link needs no
// sign-in, does not expire, and leads to a page of ours that opens the provider's on request. All that it allows is to
// pay that invoice with one's own money.

type Reading = Pick<Change, 'tx' | 'config'>

export function payLinkToken({ secretKey }: Config, invoiceId: string): string {
  return `wlp_${createHmac('sha256', deriveKey(secretKey, 'links to pay')).update(invoiceId).digest('hex')}`
}

export function payLinkPath(config: Config, invoiceId: string): string {
  return `/pay/${invoiceId}/${payLinkToken(config, invoiceId)}`
}

/** Who would take a payment through the link now. Never one that saves a card, which a stranger must not set. */
export async function linkCollectorOf({ tx, config }: Reading, invoice: Invoice): Promise<Collector | null> {
  const { id, status, customerId, currency, dueMicros } = invoice
  if (status !== 'open') return null
  const customer = await tx.customer.findUniqueOrThrow({ where: { id: customerId } })
  const collector = pageCollectorOf(config, customer, currency)
  if (!collector || collectableBy(collector, dueMicros, currency) === 0n) return null
  // To offer a second way while the first is under way would invite paying twice.
  const underWay = {
    invoiceId: id,
    status: 'open',
    failure: null,
    provider: { in: connectedProviders(config) },
  } as const
  return (await tx.charge.count({ where: underWay })) === 0 ? collector : null
}

/** Null unless the invoice can be paid there now. */
export async function payLinkOf(step: Reading, invoice: Invoice): Promise<{ url: string; provider: string } | null> {
  const collector = await linkCollectorOf(step, invoice)
  const { config } = step
  return collector && { url: `${config.portalUrl}${payLinkPath(config, invoice.id)}`, provider: collector.provider }
}
