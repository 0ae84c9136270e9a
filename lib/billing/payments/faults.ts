import { z } from 'zod'
import type { Change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import type { Customer, Invoice } from '@/lib/platform/generated/client'
import { toDecimal } from '@/lib/pricing/money'

const MAX_SHOWN = 50
/** How long a checkout that never opened stays in the list. */
const UNOPENED_MS = 3 * DAY_MS

const faultView = z.object({
  id: z.string(),
  kind: z.enum(['charge', 'refund', 'checkout']),
  customer_id: z.string(),
  customer_name: z.string(),
  invoice_id: z.string().nullable(),
  invoice_number: z.string().nullable(),
  currency: z.string(),
  amount: z.string(),
  reason: z.string(),
  created_at: timeView,
  next_try_at: timeView.nullable().describe('Null for a checkout that never opened, and for a refund in doubt.'),
})
export type FaultView = z.output<typeof faultView>

export const faultsView = z
  .object({ data: z.array(faultView), total: z.int() })
  .describe(`What the provider could not be made to do; the oldest ${MAX_SHOWN}. A declined card is no fault.`)

const faulty = { fault: { not: null } }
const openAt = (provider: string) => ({ ...faulty, provider, status: 'open' }) as const
/** A page that has ended is still read, if money may have come late. */
const watchedAt = (provider: string) => ({ ...faulty, provider, syncAt: { not: null } }) as const
const pendingAt = (provider: string) => ({ ...faulty, payment: { provider }, status: 'pending' }) as const

export async function loadFaults({ db, now }: Context, provider: string): Promise<z.output<typeof faultsView>> {
  const oldest = { orderBy: { id: 'asc' }, take: MAX_SHOWN } as const
  const parties = { customer: true, invoice: true } as const
  const [open, pending] = [openAt(provider), pendingAt(provider)]
  const ofCheckouts = {
    OR: [watchedAt(provider), { ...faulty, provider, url: null, createdAt: { gt: new Date(now() - UNOPENED_MS) } }],
  }
  const [charges, refunds, checkouts, ...counts] = await Promise.all([
    db.charge.findMany({ where: open, include: { invoice: { include: { customer: true } } }, ...oldest }),
    db.refund.findMany({ where: pending, include: { payment: { include: parties } }, ...oldest }),
    db.checkout.findMany({ where: ofCheckouts, include: parties, ...oldest }),
    db.charge.count({ where: open }),
    db.refund.count({ where: pending }),
    db.checkout.count({ where: ofCheckouts }),
  ])
  const faults = [
    ...charges.map((charge) => toFault('charge', charge, { ...charge.invoice, invoice: charge.invoice })),
    ...refunds.map((refund) => toFault('refund', refund, refund.payment)),
    ...checkouts.map((one) => toFault('checkout', { ...one, syncAt: one.url ? one.syncAt : null }, one)),
  ]
  return {
    data: faults.toSorted((a, b) => a.created_at.localeCompare(b.created_at)).slice(0, MAX_SHOWN),
    total: counts.reduce((sum, count) => sum + count, 0),
  }
}

interface Stuck {
  id: string
  amountMicros: bigint
  fault: string | null
  createdAt: Date
  syncAt: Date | null
}

function toFault(
  kind: FaultView['kind'],
  { id, amountMicros, fault, createdAt, syncAt }: Stuck,
  { customer, invoice, currency }: { customer: Customer; invoice: Invoice | null; currency: string },
): FaultView {
  return {
    id,
    kind,
    customer_id: customer.id,
    customer_name: customer.name,
    invoice_id: invoice?.id ?? null,
    invoice_number: invoice?.number ?? null,
    currency,
    amount: toDecimal(amountMicros, currency),
    reason: fault ?? '',
    created_at: createdAt.toISOString(),
    next_try_at: timeOrNull(syncAt),
  }
}

export async function retryFaults({ tx, at }: Change, provider: string): Promise<void> {
  const data = { syncAt: at }
  await tx.charge.updateMany({ where: openAt(provider), data })
  await tx.refund.updateMany({ where: { ...pendingAt(provider), syncAt: { not: null } }, data })
  await tx.checkout.updateMany({ where: watchedAt(provider), data })
}
