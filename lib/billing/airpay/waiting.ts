import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { toDecimal } from '@/lib/pricing/money'
import { AIRPAY } from '../providers/airpay/amounts'

/** Pages that a payer has been sent to, and of which AirPay has said nothing final. */
export const WAITING = { provider: AIRPAY, status: 'open', externalId: { not: null } } as const

export const waitingPageView = z
  .object({
    id: z.string().describe("AirPay's reference_id begins with this."),
    external_id: z.string().nullable().describe("AirPay's checkout_id."),
    customer_id: z.string(),
    customer_name: z.string(),
    invoice_id: z.string().nullable(),
    description: z.string(),
    currency: z.string(),
    amount: z.string(),
    fault: z.string().nullable().describe('Why its status could not be read, the last time.'),
    created_at: timeView,
    expires_at: timeView,
    next_read_at: timeView.nullable(),
  })
  .meta({ id: 'AirPayPage' })
export type WaitingPageView = z.output<typeof waitingPageView>

/** Newest first. A page's address is left out: it is the payer's. */
export async function listWaitingPages({ db, caller }: Context, input?: unknown): Promise<List<WaitingPageView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(listQuery, input)
  // A reference that is copied from AirPay has a suffix.
  const text = query.search && containing(query.search.replace(/^(cko_\w+)-\w+$/, '$1'))
  const where: Prisma.CheckoutWhereInput = {
    ...WAITING,
    ...(text && { OR: [{ id: text }, { externalId: text }, { description: text }, { customer: { name: text } }] }),
  }
  const list = await readList(query, {
    table: db.checkout,
    where,
    find: (page) => db.checkout.findMany({ ...page, include: { customer: true } }),
  })
  return mapList(list, (checkout) => ({
    id: checkout.id,
    external_id: checkout.externalId,
    customer_id: checkout.customerId,
    customer_name: checkout.customer.name,
    invoice_id: checkout.invoiceId,
    description: checkout.description,
    currency: checkout.currency,
    amount: toDecimal(checkout.amountMicros, checkout.currency),
    fault: checkout.fault,
    created_at: checkout.createdAt.toISOString(),
    expires_at: checkout.expiresAt.toISOString(),
    next_read_at: timeOrNull(checkout.syncAt),
  }))
}
