import { loadLicense } from '@/lib/licensing/licenses'
import { type CurrentPlan, type PlanView, toPlanView } from '@/lib/licensing/plan-schemas'
import { isOnSale } from '@/lib/licensing/plans'
import { loadSiteDirectory } from '@/lib/licensing/site-directory'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { INVOICE_DETAILS, toInvoiceDetailView } from '../../invoices/schemas'
import { billView } from '../../line-view'
import { dealOfLicense } from '../../payments/guests'
import { type QuoteView, quotePlan } from '../../quotes'
import { refusalOf } from './codes'
import { loadPlatformPurchase, type PlatformPurchase } from './records'

/** What a checkout sells, and for how much. */
export interface Sale {
  plan: PlanView
  /** The first period. With a trial, none of it is paid at the start. */
  quote: QuoteView
  /** It went on with a license that had started, so nothing was bought. */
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
  const { platform, isLiveOnly } = purchase
  return {
    plan: await acceptedPlanOf(reading.db, purchase),
    quote: (platform.finalQuote as QuoteView | null) ?? (await firstBillOf(reading, purchase)),
    isHeld: isHeld(purchase),
    isLiveOnly,
  }
}

export async function acceptedPlanOf(
  db: Transaction,
  { planVersionId, planVersion }: PlatformPurchase,
): Promise<PlanView> {
  const current = await db.planVersion.findUniqueOrThrow({ where: { id: planVersionId } })
  return toPlanView({ ...planVersion.plan, current }, await loadSiteDirectory(db))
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

function isHeld({ acceptedBy, confirmedAt, license }: PlatformPurchase): boolean {
  return Boolean(!acceptedBy && confirmedAt && license?.startedAt && license.startedAt <= confirmedAt)
}

/** The publisher may agree another price or a discount after the terms were accepted, so the license has the last word. */
async function firstBillOf({ db, now }: Reading, purchase: PlatformPurchase): Promise<QuoteView> {
  const { license } = purchase
  const quoted = purchase.quote as QuoteView
  if (!license || isHeld(purchase) || (license.status === 'ended' && !license.startedAt)) return quoted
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
