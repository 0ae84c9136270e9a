import { z } from 'zod'
import { normaliseCode } from '@/lib/licensing/discounts/redemption'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { placeRequest } from '@/lib/licensing/license-requests'
import { licenseRequestInput } from '@/lib/licensing/license-schemas'
import { licenseLink, notifyPerson } from '@/lib/licensing/notices'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import { requireAcceptedPlan } from '@/lib/licensing/plans'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { priceFromColumns } from '@/lib/pricing/price'
import { reasonToSignIn, refuseGuest } from '../payments/guests'
import { type NextStep, payForLicense } from '../payments/paying'
import { createQuote } from '../quotes'
import { findLiveLicense } from './opening'
import { isStillLinked } from './pass'
import { isVeiled } from './platform/records'
import { guestQuoteOf, termsOfRequest } from './platform/sale'
import { loadPurchase, lockPurchase } from './records'
import { type PurchaseRow, type PurchaseStatus, purchasePath, statusOf } from './schemas'
import { type Buyer, notTheBuyer, requireBuyer, type Ticket } from './visit'

const labInput = licenseRequestInput.omit({ plan: true }).extend({
  accept_terms: z.literal(true, 'Accept the terms to go on.'),
  revision: z.int().default(0),
  live_only: z.boolean().optional(),
})
const readerInput = labInput.extend({
  intended_use: z
    .unknown()
    .optional()
    .transform(() => "A reader's own use, through an agent."),
})

const NOT_OPEN: Record<Exclude<PurchaseStatus, 'open'>, string> = {
  awaiting_approval: 'This checkout is confirmed already, and waits for approval.',
  awaiting_payment: 'This checkout is confirmed already, and waits for its payment.',
  complete: 'This checkout is complete.',
  cancelled: 'This checkout was cancelled. Ask your agent for a new one.',
  expired: 'This checkout has expired. Ask your agent for a new one.',
}

/** Accepts the terms of the version that was shown, and asks for the license as the dashboard would. */
export async function confirmPurchase(visitor: Context, ticket: Ticket, input: unknown): Promise<PurchaseStatus> {
  const { purchase, buyer } = await requireBuyer(visitor, ticket)
  const { context, customer, isGuest } = buyer
  refuseUnlessOpen(purchase, context.now())
  const { revision, live_only, ...given } = parseInput(customer.kind === 'reader' ? readerInput : labInput, input)
  refuseIfRevised(purchase, revision)
  const fields = { ...given, plan: purchase.planVersion.plan.slug }
  const { current } = await requireAcceptedPlan(context.db, fields.plan, fields.plan_version)
  const quote = await createQuote(context, { plan: fields.plan, code: fields.code, customer_id: customer.id })
  const deal = { customer, price: priceFromColumns(current), trialDays: quote.trial_days, bill: quote }
  const isLiveOnly = (live_only ?? purchase.isLiveOnly) && entitlementOfVersion(current).delivery.bulk

  return whileOpen(buyer, purchase, async (step) => {
    const { tx, at } = step
    if (isGuest) refuseGuest(await reasonToSignIn(step, deal))
    const licenseId = await placeRequest(step, context.caller, customer.id, fields)
    if (isLiveOnly) await tx.license.update({ where: { id: licenseId }, data: { isLiveOnly } })
    const terms = { planVersionId: current.id, discountCode: normaliseCode(fields.code), quote, isLiveOnly }
    await tx.purchase.update({
      where: { id: purchase.id },
      data: { ...terms, licenseId, acceptedBy: isGuest ? 'pass' : 'sign_in', confirmedAt: at, passHash: null },
    })
    const how = isGuest ? "on the agent's single-use URL, without a sign-in" : 'after a sign-in'
    await step.audit({
      action: 'purchase.confirmed',
      subjectId: purchase.id,
      customerId: customer.id,
      summary: `The terms of the ${current.name} plan were accepted for ${customer.name} ${how}.`,
      details: { license_id: licenseId, ...(isLiveOnly && { live_only: true }) },
    })
    if (!isGuest) return
    await notifyPerson(step, context.caller.email, {
      subject: `The ${current.name} plan was ordered through your agent`,
      paragraphs: [
        `Its terms were accepted in your name, at a checkout that the agent ${purchase.client?.name} opened. Nobody signed in for that, so no credit or saved way to pay was used.`,
        `If it was not you, end the license and unlink the agent:\n${licenseLink(step.config.portalUrl, licenseId)}\n${step.config.portalUrl}/dashboard/agents`,
      ],
    })
  })
}

/** For a customer that has the plan, or has asked for it: the checkout follows that license, and makes no second. */
export async function joinHeldLicense(visitor: Context, ticket: Ticket, seenRevision = 0): Promise<PurchaseStatus> {
  const { purchase, buyer } = await requireBuyer(visitor, ticket)
  refuseIfRevised(purchase, seenRevision)
  const customerId = buyer.customer.id
  const planId = purchase.planVersion.plan.id
  const asked = purchase.platform && (await findLiveLicense(visitor.db, customerId, planId))
  const terms = asked?.status === 'pending' ? await termsOfRequest(buyer.context, purchase, asked) : null
  return whileOpen(buyer, purchase, async ({ tx, at, audit }) => {
    const held = await findLiveLicense(tx, customerId, planId)
    if (!held) throw new WayleaveError('conflict', 'You no longer have a license on this plan.')
    if (held.status === 'suspended') throw new WayleaveError('conflict', 'Your license on this plan is suspended.')
    // Its price may have been negotiated, which is not for whoever holds the agent's URL to see.
    if (buyer.isGuest && held.status === 'pending') throw notTheBuyer()
    const isVeiledPurchase = purchase.platform !== null && isVeiled(purchase.platform)
    await tx.purchase.update({
      where: { id: purchase.id },
      data: {
        licenseId: held.id,
        confirmedAt: at,
        passHash: null,
        ...(held.id === asked?.id && terms),
        ...(!isVeiledPurchase && { isLiveOnly: held.isLiveOnly }),
      },
    })
    const summary = `A checkout went on with the ${purchase.planVersion.name} license that ${buyer.customer.name} had.`
    await audit({ action: 'purchase.confirmed', subjectId: purchase.id, customerId, summary })
  })
}

/** The provider's page, which leads back to the checkout; an invoice; or the license, if it needed neither. */
export async function payForPurchase(visitor: Context, ticket: Ticket): Promise<NextStep> {
  const { purchase, buyer } = await requireBuyer(visitor, ticket)
  const { id, licenseId, acceptedBy } = purchase
  if (!licenseId || statusOf(purchase, visitor.now()) !== 'awaiting_payment') {
    throw new WayleaveError('conflict', 'This checkout waits for no payment.')
  }
  if (buyer.isGuest && acceptedBy !== 'pass') throw notTheBuyer()
  return payForLicense(buyer.context, licenseId, { returnPath: purchasePath(id), isGuest: buyer.isGuest })
}

function refuseUnlessOpen(purchase: PurchaseRow, nowMs: number): void {
  const status = statusOf(purchase, nowMs)
  if (status !== 'open') throw new WayleaveError('conflict', NOT_OPEN[status])
}

function refuseIfRevised({ revision }: PurchaseRow, seenRevision: number): void {
  if (revision === seenRevision) return
  throw new WayleaveError('conflict', 'Your agent has changed this checkout since you opened it. Read it again.')
}

/** An unlink and a second press take the gate's lock too, so each comes wholly before this or wholly after. */
async function whileOpen(
  buyer: Buyer,
  seen: PurchaseRow,
  work: (step: GateChange) => Promise<void>,
): Promise<PurchaseStatus> {
  const { id, platform } = seen
  const guestQuote =
    platform && isVeiled(platform) ? await guestQuoteOf(buyer.context, { ...seen, platform }) : undefined
  return changeGate(buyer.context, async (step) => {
    const { tx, at } = step
    // A ride ends without that lock, and a platform changes or cancels its checkout without it.
    await lockPurchase(tx, id)
    const purchase = await loadPurchase(tx, id)
    if (buyer.isGuest && !isStillLinked(purchase)) throw notTheBuyer()
    refuseUnlessOpen(purchase, at.getTime())
    refuseIfRevised(purchase, seen.revision)
    await work(step)
    if (platform)
      await tx.platformCheckout.update({ where: { purchaseId: id }, data: { awaitsStart: true, guestQuote } })
    return statusOf(await loadPurchase(tx, id), at.getTime())
  })
}
