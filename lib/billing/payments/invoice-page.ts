import type { Collector } from '@/lib/licensing/collectors'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { Invoice } from '@/lib/platform/generated/client'
import { collectableBy } from '../providers/choose'
import { openCheckout } from './checkout-opening'
import { closeCheckouts, type Visit } from './checkouts'

export function refuseUnlessOpen({ number, status }: Pick<Invoice, 'number' | 'status'>): void {
  if (status !== 'open') throw new WayleaveError('conflict', `${number} is ${status}, so nothing is due on it.`)
}

/** The provider's page for what is due. Any other is closed first; null if that turns out to have paid the invoice. */
export async function openInvoicePage(
  context: Context,
  invoiceId: string,
  collector: Collector,
  visit: Visit,
): Promise<string | null> {
  await closeCheckouts(context, { invoiceId }, visit)
  const invoice = await context.db.invoice.findUniqueOrThrow({ where: { id: invoiceId } })
  const { number, status, customerId, currency, dueMicros } = invoice
  if (status !== 'open') return null
  const amountMicros = collectableBy(collector, dueMicros, currency)
  if (collector.way === 'transfer' || amountMicros === 0n)
    throw new WayleaveError('conflict', `${number} is paid by bank transfer. The invoice says how.`)
  return openCheckout(context, {
    customerId,
    invoiceId,
    purpose: 'invoice',
    provider: collector.provider,
    currency,
    amountMicros,
    description: `Invoice ${number}`,
    ...visit,
  })
}
