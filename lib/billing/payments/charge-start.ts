import { collectorOf } from '@/lib/licensing/collectors'
import type { Change } from '@/lib/platform/change'
import type { Customer, Invoice } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'

/** The card that the customer's invoices are charged to, as people know it. It pays in every currency. */
export async function savedCardOf(step: Pick<Change, 'tx' | 'config'>, customer: Customer): Promise<string | null> {
  return (await collectorOf(step, customer, null)).card
}

/** Has the worker charge what is due, if anything is owed and there is a card. True if it will. */
export async function startCharge(step: Change, invoice: Invoice): Promise<boolean> {
  const { tx, at } = step
  if (invoice.status !== 'open' || !invoice.blocksAt) return false
  const customer = await tx.customer.findUniqueOrThrow({ where: { id: invoice.customerId } })
  const { provider, card } = await collectorOf(step, customer, invoice.currency)
  if (!card) return false
  await tx.charge.create({
    data: {
      id: newId('chr'),
      invoiceId: invoice.id,
      provider,
      amountMicros: invoice.dueMicros,
      status: 'open',
      attemptAt: at,
      syncAt: at,
      createdAt: at,
    },
  })
  return true
}
