import { connectedCollectors, connectedProviders } from '@/lib/licensing/collectors'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { currenciesOnSale } from './payments/ways'
import { bankTransfer } from './providers/transfer'

export interface BillingFailures {
  total: number
  /** The one that is tried again first. */
  first: { licenseId: string; customerName: string; error: string }
}

/** The licenses whose last billing failed. Null if there are none. */
export async function findBillingFailures({ db, caller }: Context): Promise<BillingFailures | null> {
  requireStaff(caller, 'viewer')
  const where = { billingError: { not: null } }
  const license = await db.license.findFirst({ where, include: { customer: true }, orderBy: { billAt: 'asc' } })
  if (!license) return null
  return {
    total: await db.license.count({ where }),
    first: { licenseId: license.id, customerName: license.customer.name, error: license.billingError ?? '' },
  }
}

/** Whether anyone is, or would be, invoiced for a bank transfer. */
export async function takesTransfers({ db, caller, config }: Context): Promise<boolean> {
  requireStaff(caller, 'viewer')
  const taken = connectedCollectors(config).map(({ currency }) => currency)
  if (taken.length === 0 || (await db.customer.count({ where: { paysByTransfer: true } })) > 0) return true
  if (taken.includes(null)) return false
  const others = { currency: { notIn: taken.filter((currency) => currency !== null) } }
  const hasOthersOnSale = (await currenciesOnSale(db)).some((currency) => !taken.includes(currency))
  return hasOthersOnSale || (await db.invoice.findFirst({ where: { status: 'open', ...others } })) !== null
}

/** A refund that cannot go on, because its provider is no longer connected. Null if there is none. */
export async function findStrandedRefund({
  db,
  caller,
  config,
}: Context): Promise<{ provider: string; paymentId: string } | null> {
  requireStaff(caller, 'viewer')
  const provider = { notIn: [bankTransfer.name, ...connectedProviders(config)] }
  const refund = await db.refund.findFirst({
    where: { status: 'pending', syncAt: { not: null }, payment: { provider } },
    include: { payment: true },
  })
  return refund && { provider: refund.payment.provider, paymentId: refund.paymentId }
}
