import type { z } from 'zod'
import type { AgentContext } from '@/lib/identity/agents/agent-caller'
import { refuseIfErased } from '@/lib/licensing/customers'
import { normaliseCode } from '@/lib/licensing/discounts/redemption'
import { findPlan, isOnSale } from '@/lib/licensing/plans'
import { memberRoleOf, requireUser } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { asSystem, type Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { License, Purchase } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { hashSecret, newSecret } from '@/lib/platform/secrets'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { createQuote } from '../quotes'
import { PASS_LIFE_MS } from './pass'
import { readReturnUrl } from './return-url'
import {
  type AgentPurchaseView,
  PURCHASE_PARTS,
  type PurchaseRow,
  purchaseInput,
  toAgentPurchaseView,
  type wishInput,
} from './schemas'
import { PURCHASE_LIFE_MS } from './sealed-offer'

export const CHECKOUT_SCOPES = ['subscribe', 'dev.ucp.shopping.checkout:manage'] as const

type Opener = Pick<Purchase, 'clientId' | 'customerId'> &
  Partial<Pick<Purchase, 'linkId' | 'rideId' | 'returnUrl' | 'passHash' | OfOffer>>
type OfOffer = 'id' | 'planVersionId' | 'expiresAt' | 'isFromOffer' | 'signerUrl'

/** A customer has at most one. */
export function findLiveLicense(db: Transaction, customerId: string, planId: string): Promise<License | null> {
  return db.license.findFirst({ where: { customerId, planId, status: { not: 'ended' } } })
}

/** For a client that its caller has checked. Nothing is asked for or owed until a person confirms. */
export async function openPurchase(
  context: Context,
  opener: Opener,
  wish: z.output<typeof wishInput>,
): Promise<PurchaseRow> {
  const { clientId, customerId } = opener
  const { caller } = context
  const userId = customerId ? requireUser(caller).id : null
  if (customerId && !memberRoleOf(caller, customerId))
    throw new WayleaveError('not_found', 'There is no such customer.')
  await countAttempt(context, ['purchase_by_agent', userId ? `${userId} ${clientId}` : networkOf(caller)])
  const plan = await findPlan(context.db, wish.plan)
  if (!plan || !isOnSale(plan)) throw fieldError('plan', 'This plan is not on offer.')
  // On a ride nobody hears of a bad code before the person does, on the page, and it need not stop the checkout.
  const quote = customerId
    ? await createQuote(context, { plan: plan.slug, code: opener.rideId ? '' : wish.code, customer_id: customerId })
    : await createQuote(asSystem(context), { plan: plan.slug })

  return change(context, async ({ tx, at, audit }) => {
    if (customerId) await refuseIfErased(tx, customerId)
    const purchase = await tx.purchase.create({
      data: {
        id: newId('chk'),
        planVersionId: plan.current.id,
        expiresAt: new Date(at.getTime() + PURCHASE_LIFE_MS),
        ...opener,
        userId,
        discountCode: normaliseCode(wish.code),
        quote,
        createdAt: at,
      },
      include: PURCHASE_PARTS,
    })
    const summary = purchase.isFromOffer
      ? `Took up an offer of the ${plan.current.name} plan.`
      : `The agent ${purchase.client?.name} opened a checkout for the ${plan.current.name} plan.`
    const details = { client_id: clientId, plan: plan.slug, plan_version: plan.currentVersion }
    await audit({
      action: 'purchase.opened',
      subjectId: purchase.id,
      customerId: customerId ?? undefined,
      summary,
      details,
    })
    return purchase
  })
}

/** The answer holds the URL that skips the login. It is never shown again. */
export async function openAgentPurchase(
  context: AgentContext,
  input: unknown,
): Promise<AgentPurchaseView & { url: string; url_expires_at: string }> {
  const { id: linkId, clientId, customerId, client } = context.link
  const { return_url, ...wish } = parseInput(purchaseInput, input)
  const returnUrl = return_url ? readReturnUrl(client, return_url) : null
  const plan = await findPlan(context.db, wish.plan)
  const held = plan && (await findLiveLicense(context.db, customerId, plan.id))
  if (held?.startedAt) {
    throw fieldError('plan', `This account has a license on this plan already, which is ${held.status}.`, 'conflict')
  }

  const token = newSecret('wll')
  const opener = { clientId, customerId, linkId, returnUrl, passHash: hashSecret(token) }
  const purchase = await openPurchase(context, opener, wish)
  const view = toAgentPurchaseView(context, purchase)
  const url_expires_at = new Date(purchase.createdAt.getTime() + PASS_LIFE_MS).toISOString()
  return { ...view, url: `${view.sign_in_url}?token=${token}`, url_expires_at }
}

/** Those that this client opened for this user and customer, also under an earlier link. */
export async function getAgentPurchase(context: AgentContext, id: string): Promise<AgentPurchaseView> {
  const { clientId, userId, customerId } = context.link
  const purchase = await context.db.purchase.findFirst({
    where: { id: lookupKey(id), clientId, userId, customerId },
    include: PURCHASE_PARTS,
  })
  if (!purchase) throw new WayleaveError('not_found', 'There is no such checkout.')
  return toAgentPurchaseView(context, purchase)
}
