import { type AccessOption, accessOptionsOf } from '@/lib/licensing/access-options'
import { loadLicense } from '@/lib/licensing/licenses'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import { getPublicPlan, isOnSale } from '@/lib/licensing/plans'
import { foreseeRequest, foreseeStart, type Start } from '@/lib/licensing/request-outlook'
import { isWayleaveError } from '@/lib/platform/errors'
import type { LicenseStatus } from '@/lib/platform/generated/client'
import { atLeastZero, toDecimal, toMicros } from '@/lib/pricing/money'
import { loadCreditToSpend } from '../entries'
import { getInvoice } from '../invoices/invoices'
import type { InvoiceDetailView } from '../invoices/schemas'
import type { BillView } from '../line-view'
import { savedCardOf } from '../payments/charge-start'
import { hasOneWayBack } from '../payments/checkout-return'
import { type Deal, dealOfLicense, reasonToSignIn, type SignInReason } from '../payments/guests'
import { type BillingProfileView, getBillingProfile } from '../profile'
import { collectableFrom } from '../providers/choose'
import { createQuote, type QuoteView } from '../quotes'
import { findLiveLicense } from './opening'
import type { PurchaseRow } from './schemas'
import type { Buyer } from './visit'

// What a buyer is to do next, with all that the page shows for it.

const START_IF_COVERED: Partial<Record<Start, Start>> = { checkout: 'card', page: 'covered' }

interface Means {
  start: Start
  /** Why a guest cannot go on. */
  signInReason: SignInReason | null
  /** A guest is told of neither. */
  savedCard: string | null
  credit: string | null
}

export interface ConfirmStep extends Means {
  kind: 'confirm'
  plan: PlanView
  hasPlanChanged: boolean
  quote: QuoteView
  /** The code that the agent gave, and why it cannot be used. */
  openerCode: { code: string; problem?: string } | null
  /** The one that the person typed. */
  code: string
  /** Why the quote is without the code. */
  codeProblem?: string
  /** Null if there is nothing to choose. */
  access: { options: AccessOption[]; isLiveOnly: boolean } | null
  needsApproval: boolean
  mayVerifyInstead: boolean
}

export interface PayStep extends Means {
  kind: 'pay'
  bill: BillView
  /** The first invoice, if it is to be paid by transfer. */
  invoiced: { invoice: InvoiceDetailView; profile: BillingProfileView } | null
  /** The provider's pages that it has not reported on yet. */
  openPages: { id: string; mayHaveTurnedBack: boolean }[]
}

export type Step =
  | ConfirmStep
  | PayStep
  | { kind: 'held'; licenseStatus: LicenseStatus }
  | { kind: 'off_sale' }
  | { kind: 'wait'; mayVerifyInstead: boolean }

export async function stepWhileOpen(buyer: Buyer, purchase: PurchaseRow, code: string): Promise<Step> {
  const { context, customer } = buyer
  const { db, caller } = context
  const { plan: stored, version } = purchase.planVersion
  const held = await findLiveLicense(db, customer.id, stored.id)
  if (held) return { kind: 'held', licenseStatus: held.status }
  if (!isOnSale(stored)) return { kind: 'off_sale' }

  const plan = await getPublicPlan(context, stored.slug)
  const { discountCode } = purchase
  const opened = discountCode ? await quoteWith(buyer, plan.slug, discountCode) : null
  const { quote, codeProblem } = opened && !opened.codeProblem ? opened : await quoteWith(buyer, plan.slug, code)
  const { needsApproval, start } = await foreseeRequest(context, customer.id, plan.slug)
  const deal = { customer, price: plan.price, trialDays: quote.trial_days, bill: quote }
  return {
    kind: 'confirm',
    plan,
    hasPlanChanged: plan.version !== version,
    quote,
    openerCode: opened && { code: discountCode, problem: opened.codeProblem },
    code,
    codeProblem,
    access:
      purchase.platform && plan.delivery.bulk
        ? { options: accessOptionsOf(plan), isLiveOnly: purchase.isLiveOnly }
        : null,
    needsApproval,
    mayVerifyInstead: plan.approval === 'auto' && !caller.isEmailVerified,
    ...(await meansOf(buyer, deal, start)),
  }
}

export function stepWhileWaiting({ context: { caller } }: Buyer, { planVersion, license }: PurchaseRow): Step {
  const isOwnRequest = license?.termsAcceptedById === caller.id
  const mayVerifyInstead = isOwnRequest && planVersion.plan.approval === 'auto' && !caller.isEmailVerified
  return { kind: 'wait', mayVerifyInstead }
}

export async function stepWhileUnpaid(buyer: Buyer, licenseId: string): Promise<Step> {
  const { context, isGuest } = buyer
  const { db } = context
  const deal = await dealOfLicense(db, await loadLicense(db, licenseId), new Date(context.now()))
  const invoice = isGuest ? null : await db.invoice.findFirst({ where: { licenseId, kind: 'first', status: 'open' } })
  const pages = await db.checkout.findMany({ where: { licenseId, purpose: 'license', status: 'open' } })
  return {
    kind: 'pay',
    bill: deal.bill,
    invoiced: invoice && {
      invoice: await getInvoice(context, invoice.id),
      profile: await getBillingProfile(context, invoice.customerId),
    },
    openPages: pages.map(({ id, provider }) => ({ id, mayHaveTurnedBack: hasOneWayBack(context.config, provider) })),
    ...(await meansOf(buyer, deal, await foreseeStart(context, licenseId))),
  }
}

async function quoteWith(
  { context, customer }: Buyer,
  plan: string,
  code: string,
): Promise<Pick<ConfirmStep, 'quote' | 'codeProblem'>> {
  const wish = { plan, customer_id: customer.id }
  try {
    return { quote: await createQuote(context, { ...wish, code }) }
  } catch (error) {
    if (!code || !isWayleaveError(error)) throw error
    return { quote: await createQuote(context, wish), codeProblem: error.fields?.code ?? error.message }
  }
}

async function meansOf({ context: { db, config, now }, isGuest }: Buyer, deal: Deal, start: Start): Promise<Means> {
  const step = { tx: db, config, at: new Date(now()) }
  if (isGuest) return { start, signInReason: await reasonToSignIn(step, deal), savedCard: null, credit: null }
  const { customer, bill } = deal
  const { currency } = bill
  const creditMicros = await loadCreditToSpend(step, { customerId: customer.id, currency })
  const dueMicros = atLeastZero(toMicros(bill.total) - creditMicros)
  // Credit or a discount can leave nothing to pay first, and a saved card then starts the license at once.
  const isCovered = (await collectableFrom(step, customer, dueMicros, currency)) === 0n
  return {
    start: (isCovered && START_IF_COVERED[start]) || start,
    signInReason: null,
    savedCard: await savedCardOf(step, customer),
    credit: creditMicros > 0n ? toDecimal(creditMicros, currency) : null,
  }
}
