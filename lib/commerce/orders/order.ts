import { toDraftLine } from '@/lib/billing/books'
import { type BillView, toBillView } from '@/lib/billing/line-view'
import { FIRST_ORDER, hasBoughtNothing } from '@/lib/billing/purchases/platform/sale'
import { withStatus } from '@/lib/billing/purchases/schemas'
import type { Transaction } from '@/lib/platform/database'
import type { InvoiceLine, PlatformCheckout, Prisma } from '@/lib/platform/generated/client'
import { type Adjustment, adjustmentsOf, isPaidBack } from './adjustments'
import { findPurchaseId, orderIdOf } from './ids'

// An order is a complete purchase that a platform opened. It is the first purchase alone: what the license is billed
// later, and any refund of that, is between the publisher and the customer.

/** No time comes into being complete. */
export const IS_ORDER = { ...withStatus('complete', new Date(0)), platform: { isNot: null } }

const BY_ID = { orderBy: { id: 'asc' } } as const
const INVOICE_PARTS = {
  lines: { orderBy: { position: 'asc' } },
  creditNotes: { orderBy: { sequence: 'asc' } },
  payments: { ...BY_ID, include: { refunds: BY_ID, disputes: BY_ID } },
} as const

export const ORDER_PARTS = {
  platform: true,
  planVersion: { select: { name: true, plan: { select: { slug: true } } } },
  license: {
    include: {
      customer: { select: { name: true } },
      purchases: FIRST_ORDER,
      invoices: {
        // Not by its kind: the fee after a trial that ends with a month is on that month's invoice.
        where: { isSuperseded: false, lines: { some: { kind: 'base', amountMicros: { gt: 0 } } } },
        orderBy: { sequence: 'asc' },
        take: 1,
        include: INVOICE_PARTS,
      },
    },
  },
} satisfies Prisma.PurchaseInclude
type OrderRow = Prisma.PurchaseGetPayload<{ include: typeof ORDER_PARTS }>

export interface Order {
  id: string
  purchaseId: string
  platform: PlatformCheckout
  customer: { id: string; name: string }
  licenseId: string
  plan: { slug: string; name: string }
  placedAt: Date
  /** The customer had the license, or an earlier order has its invoice. */
  boughtNothing: boolean
  invoice: { id: string; number: string } | null
  /** The invoice's. Until there is one, what it is to be; and empty while nothing is due. */
  bill: BillView
  adjustments: Adjustment[]
  /** The license has ended, and all that it cost has gone back. */
  isUndone: boolean
}

/** Checks nobody. */
export async function findOrder(db: Transaction, purchaseId: string): Promise<Order | null> {
  const row = await db.purchase.findFirst({ where: { id: purchaseId, ...IS_ORDER }, include: ORDER_PARTS })
  return row && toOrder(row)
}

export async function findOrderById(db: Transaction, orderId: string): Promise<Order | null> {
  const purchaseId = await findPurchaseId(db, orderId)
  return purchaseId ? findOrder(db, purchaseId) : null
}

export function toOrder(purchase: OrderRow): Order {
  const { id, platform, license, planVersion, confirmedAt } = purchase
  if (!platform || !license?.startedAt || !confirmedAt) throw new Error(`The checkout ${id} has no order.`)
  const { startedAt, trialEndsAt } = license
  const boughtNothing = hasBoughtNothing(purchase, startedAt, license.purchases)
  // A license that began free has its first fee only when it is upgraded, which is no part of this purchase.
  const isOpening = ({ kind, periodStart }: InvoiceLine): boolean =>
    kind === 'base' && (periodStart === null || periodStart <= (trialEndsAt ?? startedAt))
  const invoice = (!boughtNothing && license.invoices.find(({ lines }) => lines.some(isOpening))) || null

  const expected = (platform.finalQuote ?? purchase.quote) as BillView
  const nothing = toBillView([], expected.currency, { taxName: expected.tax_name, taxRatePpm: 0 })
  const withoutInvoice = boughtNothing || license.trialDays > 0 ? nothing : expected
  const adjustments = adjustmentsOf(license, invoice)
  return {
    id: orderIdOf(id),
    purchaseId: id,
    platform,
    customer: { id: license.customerId, name: license.customer.name },
    licenseId: license.id,
    plan: { slug: planVersion.plan.slug, name: planVersion.name },
    placedAt: startedAt > confirmedAt ? startedAt : confirmedAt,
    boughtNothing,
    invoice: invoice && { id: invoice.id, number: invoice.number },
    bill: invoice ? toBillView(invoice.lines.map(toDraftLine), invoice.currency, invoice) : withoutInvoice,
    adjustments,
    isUndone: license.endedAt !== null && invoice !== null && isPaidBack(invoice, adjustments),
  }
}
