import { normaliseCode } from '@/lib/licensing/discounts/redemption'
import { loadLicense } from '@/lib/licensing/licenses'
import { type CurrentPlan, type PlanView, toPlanView } from '@/lib/licensing/plan-schemas'
import { isOnSale } from '@/lib/licensing/plans'
import { loadSiteDirectory } from '@/lib/licensing/site-directory'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import type { License, PlatformCheckout, Prisma, Purchase } from '@/lib/platform/generated/client'
import { INVOICE_DETAILS, toInvoiceDetailView } from '../../invoices/schemas'
import { billView } from '../../line-view'
import { dealOfLicense } from '../../payments/guests'
import { type QuoteView, quotePlan } from '../../quotes'
import type { PurchaseRow } from '../schemas'
import { refusalOf } from './codes'
import { askedOf, loadPlatformPurchase, type PlatformPurchase } from './records'

/** What a checkout sells, and for how much. */
export interface Sale {
  plan: PlanView
  /** The first period. With a trial, none of it is paid at the start. */
  quote: QuoteView
  /** It went on with a license that it did not buy. */
  isHeld: boolean
  isLiveOnly: boolean
}

interface Reading {
  db: Transaction
  now: () => number
}

/** Checks nobody. For a platform's checkout that is no longer open. */
export async function loadSale(reading: Reading, purchaseId: string): Promise<Sale> {
  return saleOf(reading, await loadPlatformPurchase(reading.db, purchaseId))
}

export async function saleOf(reading: Reading, purchase: PlatformPurchase): Promise<Sale> {
  const { db } = reading
  const { platform, isLiveOnly, licenseId, license, acceptedBy } = purchase
  const firstOrders =
    licenseId && !acceptedBy
      ? await db.purchase.findMany({ ...FIRST_ORDER, where: { ...FIRST_ORDER.where, licenseId } })
      : []
  const isHeld = hasBoughtNothing(purchase, license?.startedAt ?? null, firstOrders)
  const quote =
    (platform.finalQuote as QuoteView | null) ??
    (isHeld ? (purchase.quote as QuoteView) : await firstBillOf(reading, purchase))
  return { plan: await quotedPlanOf(db, purchase, quote), quote, isHeld, isLiveOnly }
}

/** Of a license's purchases, the one whose order has its first invoice. */
export const FIRST_ORDER = {
  where: { cancelledAt: null, platform: { isNot: null } },
  select: { id: true },
  orderBy: [{ confirmedAt: 'asc' }, { id: 'asc' }],
  take: 1,
} satisfies Prisma.PurchaseFindManyArgs

/** It went on with a license that had started, or whose fee is in an earlier order. Before the start, the fee is still to pay. */
export function hasBoughtNothing(
  { id, acceptedBy, confirmedAt }: Purchase,
  startedAt: Date | null,
  [firstOrder]: { id: string }[],
): boolean {
  if (acceptedBy || !confirmedAt || !startedAt) return false
  return startedAt <= confirmedAt || firstOrder?.id !== id
}

/** The name of a discount, a tier or a code that the person typed is theirs. A platform sees only the codes that it sent. */
export function withoutDiscountNames(sale: Sale, platform: PlatformCheckout): Sale {
  const known = askedOf(platform).codes.map(({ typed }) => `Discount: ${normaliseCode(typed)}`)
  const lines = sale.quote.lines.map((line) =>
    line.kind === 'discount' && !known.includes(line.description)
      ? { ...line, description: 'Discount', is_loyalty: false }
      : line,
  )
  return { ...sale, quote: { ...sale.quote, lines } }
}

export async function quotedPlanOf(
  db: Transaction,
  { planVersion: { plan } }: PlatformPurchase,
  { plan_version: version }: QuoteView,
): Promise<PlanView> {
  const current = await db.planVersion.findFirstOrThrow({ where: { planId: plan.id, version } })
  return toPlanView({ ...plan, current }, await loadSiteDirectory(db))
}

/** Its newest version, unless it is off sale: a plan that was made private may since have got terms that are too. */
export async function planOfOpen(db: Transaction, { planVersion }: PlatformPurchase): Promise<CurrentPlan> {
  const { plan } = planVersion
  const version = isOnSale(plan) ? plan.currentVersion : planVersion.version
  return { ...plan, current: await db.planVersion.findFirstOrThrow({ where: { planId: plan.id, version } }) }
}

/** For an open checkout: what someone who is not known would be asked now. */
export async function guestQuoteOf(context: Context, purchase: PlatformPurchase): Promise<QuoteView> {
  const { discountCode } = purchase
  const plan = await planOfOpen(context.db, purchase)
  const lapse = discountCode && (await refusalOf(context, { plan, customerId: null }, discountCode))
  return quotePlan(context, plan, null, lapse ? '' : discountCode)
}

/** For a checkout that goes on with an earlier request, which keeps the version that it was made for. */
export async function termsOfRequest(
  context: Context,
  { planVersion: { plan } }: PurchaseRow,
  { planVersionId, customerId }: License,
): Promise<{ planVersionId: string; quote: QuoteView }> {
  const current = await context.db.planVersion.findUniqueOrThrow({ where: { id: planVersionId } })
  return { planVersionId, quote: await quotePlan(context, { ...plan, current }, customerId, '') }
}

/** The publisher may agree another price or a discount after the terms were accepted, so the license has the last word. */
async function firstBillOf({ db, now }: Reading, purchase: PlatformPurchase): Promise<QuoteView> {
  const { license } = purchase
  const quoted = purchase.quote as QuoteView
  if (!license || (license.status === 'ended' && !license.startedAt)) return quoted
  const quote = { ...quoted, trial_days: license.trialDays }
  if (license.trialDays > 0) return quote

  const invoice = await db.invoice.findFirst({
    where: { licenseId: license.id, kind: 'first', isSuperseded: false },
    include: INVOICE_DETAILS,
    orderBy: { sequence: 'asc' },
  })
  if (invoice) return { ...quote, ...billView.parse(toInvoiceDetailView(invoice, now())) }
  const { bill } = await dealOfLicense(db, await loadLicense(db, license.id), license.startedAt ?? new Date(now()))
  return { ...quote, ...bill }
}
