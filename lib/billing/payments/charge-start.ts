import type { Change } from '@/lib/platform/change'
import type { Customer, Invoice } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { providerNameFor } from '../providers/choose'

/** The card that the customer's invoices are charged to, as people know it. */
export async function savedCardOf(
  { tx, config }: Pick<Change, 'tx' | 'config'>,
  customer: Customer,
): Promise<string | null> {
  const customerId_provider = { customerId: customer.id, provider: providerNameFor(config, customer) }
  return (await tx.providerAccount.findUnique({ where: { customerId_provider } }))?.cardLabel ?? null
}

/** Has the worker charge what is due, if anything is owed and there is a card. */
export async function startCharge(step: Change, invoice: Invoice): Promise<void> {
  const { tx, at, config } = step
  const customer = await tx.customer.findUniqueOrThrow({ where: { id: invoice.customerId } })
  if (invoice.status !== 'open' || !invoice.blocksAt || !(await savedCardOf(step, customer))) return
  await tx.charge.create({
    data: {
      id: newId('chr'),
      invoiceId: invoice.id,
      provider: providerNameFor(config, customer),
      amountMicros: invoice.dueMicros,
      status: 'open',
      attemptAt: at,
      syncAt: at,
      createdAt: at,
    },
  })
}
