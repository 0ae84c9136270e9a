import { isOnTrust } from '@/lib/licensing/approval'
import { collectorOf } from '@/lib/licensing/collectors'
import { type PlanView, toPlanView } from '@/lib/licensing/plan-schemas'
import { isOnSale } from '@/lib/licensing/plans'
import { foreseeRequest } from '@/lib/licensing/request-outlook'
import { loadSiteDirectory } from '@/lib/licensing/site-directory'
import type { Context } from '@/lib/platform/context'
import type { License } from '@/lib/platform/generated/client'
import { type QuoteView, quotePlan } from '../../quotes'
import { findLiveLicense } from '../opening'
import { repeatablePass, stateOfPass } from '../pass'
import { type PurchaseStatus, purchasePath, statusOf } from '../schemas'
import { refusalOf } from './codes'
import { type Asked, askedOf, isVeiled, type PlatformCaller, type PlatformPurchase } from './records'
import { planOfOpen, quotedPlanOf, type Sale, saleOf, withoutDiscountNames } from './sale'

/** What a checkout waits for, or how it ended. */
export type Next =
  | { kind: 'confirm'; needsApproval: boolean; hasPlanChanged: boolean }
  | { kind: 'held'; licenseStatus: License['status'] }
  | { kind: 'declined'; reason: string | null }
  | { kind: 'off_sale' | 'verification' | 'approval' | 'payment' | 'transfer' | 'provider' }
  | { kind: 'complete' | 'cancelled' | 'expired' }

/** All that its platform may know of a checkout. */
export interface Standing extends Asked {
  next: Next
  sale: Sale
  /** The code that the sale's quote was worked out with. */
  code: string
  /** It is priced for someone who is not known. */
  isEstimate: boolean
  /** Of a linked buyer. */
  customerId: string | null
  pageUrl: string
}

/** Changes nothing. While the checkout is open it is priced afresh, as its page is. */
export async function standingOf(caller: PlatformCaller, purchase: PlatformPurchase): Promise<Standing> {
  const { context } = caller
  const { platform, licenseId } = purchase
  const status = statusOf(purchase, context.now())
  const known = {
    ...askedOf(platform),
    isEstimate: isVeiled(platform) || (!platform.isLinked && !licenseId),
    customerId: platform.isLinked ? purchase.customerId : null,
    pageUrl: pageUrlOf(context, purchase),
  }
  if (status === 'open') return { ...known, ...(await whileOpen(caller, purchase, known)) }

  const next = await nextOf(context, purchase, status)
  if (!isVeiled(platform)) {
    const own = await saleOf(context, purchase)
    const sale = platform.isLinked ? own : withoutDiscountNames(own, platform)
    return { ...known, next, sale, code: purchase.discountCode }
  }
  const quote = (platform.guestQuote ?? purchase.quote) as QuoteView
  const sale = {
    plan: await quotedPlanOf(context.db, purchase, quote),
    quote,
    isHeld: false,
    isLiveOnly: purchase.isLiveOnly,
  }
  return { ...known, next, sale, code: known.codes.find(({ refusal }) => !refusal)?.typed ?? '' }
}

/** The single-use URL, for as long as that works. */
function pageUrlOf(context: Context, purchase: PlatformPurchase): string {
  const url = context.config.portalUrl + purchasePath(purchase.id)
  const token = repeatablePass(context, purchase.id)
  return stateOfPass(purchase, token, context.now()) === 'fresh' ? `${url}?token=${token}` : url
}

async function whileOpen(
  { context, agent }: PlatformCaller,
  purchase: PlatformPurchase,
  { customerId, codes }: Pick<Standing, 'customerId' | 'codes'>,
): Promise<Pick<Standing, 'next' | 'sale' | 'code' | 'codes'>> {
  const { db } = context
  const { planVersion, discountCode, isLiveOnly } = purchase
  const stored = await planOfOpen(db, purchase)
  const plan = toPlanView(stored, await loadSiteDirectory(db))
  const lapse = discountCode ? await refusalOf(context, { plan: stored, customerId }, discountCode) : null
  const code = lapse ? '' : discountCode
  const quote = await quotePlan(context, stored, customerId, code)
  const priced = {
    sale: { plan, quote, isHeld: false, isLiveOnly },
    code,
    codes: codes.map(({ typed, refusal }) => ({ typed, refusal: refusal ?? lapse })),
  }

  const held = customerId && (await findLiveLicense(db, customerId, plan.id))
  if (held) return { ...priced, next: { kind: 'held', licenseStatus: held.status } }
  if (!isOnSale(stored)) return { ...priced, next: { kind: 'off_sale' } }
  const needsApproval =
    agent && customerId
      ? (await foreseeRequest(agent, customerId, plan.slug)).needsApproval
      : await needsApprovalForAnyone(context, plan)
  return { ...priced, next: { kind: 'confirm', needsApproval, hasPlanChanged: plan.version !== planVersion.version } }
}

async function needsApprovalForAnyone({ db, config }: Context, { approval, price }: PlanView): Promise<boolean> {
  const { way } = await collectorOf({ tx: db, config }, { id: '', paysByTransfer: false }, price.currency)
  return approval === 'manual' || isOnTrust(price, way)
}

async function nextOf(
  { db }: Context,
  { license, platform, planVersion, cancelledAt }: PlatformPurchase,
  status: Exclude<PurchaseStatus, 'open'>,
): Promise<Next> {
  if (status === 'complete' || status === 'expired') return { kind: status }
  if (status === 'cancelled' || !license) {
    const reason = cancelledAt ? null : license?.statusReason
    return reason ? { kind: 'declined', reason: platform.isLinked ? reason : null } : { kind: 'cancelled' }
  }
  if (status === 'awaiting_approval') {
    if (planVersion.plan.approval === 'manual') return { kind: 'approval' }
    const unverified = { id: license.termsAcceptedById ?? '', emailVerifiedAt: null }
    return { kind: isVeiled(platform) || (await db.user.count({ where: unverified })) ? 'verification' : 'approval' }
  }
  if (isVeiled(platform)) return { kind: 'payment' }
  const waiting = { licenseId: license.id, status: 'open' } as const
  if (await db.checkout.count({ where: { ...waiting, purpose: 'license' } })) return { kind: 'provider' }
  return { kind: (await db.invoice.count({ where: { ...waiting, kind: 'first' } })) ? 'transfer' : 'payment' }
}
