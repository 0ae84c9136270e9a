import { randomBytes } from 'node:crypto'
import { refuseIfErased } from '@/lib/licensing/customers'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import type { CurrentPlan } from '@/lib/licensing/plan-schemas'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { PlatformCheckout, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { hashSecret } from '@/lib/platform/secrets'
import { countAttempt } from '@/lib/platform/throttle'
import { type QuoteView, quotePlan } from '../../quotes'
import { repeatablePass } from '../pass'
import { lockPurchase } from '../records'
import { type BuyerHint, statusOf } from '../schemas'
import { PURCHASE_LIFE_MS } from '../sealed-offer'
import { sortCodes } from './codes'
import { guessCounters, openingCounters } from './limits'
import { type Asked, loadPlatformPurchase, type PlatformCaller, type PlatformPurchase } from './records'

/** All that a platform says of a checkout. An update replaces the whole of it. */
export interface Wish extends Pick<Asked, 'notes'> {
  plan: CurrentPlan
  codes: readonly string[]
  isLiveOnly: boolean
  buyer: BuyerHint
  /** Tells this guest from the platform's others. It is only counted, and may be empty. */
  guest: string
}

interface Draft {
  terms: { planVersionId: string; discountCode: string; isLiveOnly: boolean; quote: QuoteView }
  asked: Prisma.InputJsonObject
}

/** Nothing is asked for or owed until a person confirms. */
export async function openPlatformPurchase(
  caller: PlatformCaller,
  orders: Pick<PlatformCheckout, 'version' | 'webhookUrl'>,
  wish: Wish,
): Promise<PlatformPurchase> {
  const { agent } = caller
  const context = agent ?? caller.context
  await countAttempt(context, ...openingCounters(caller, wish.guest))
  const { terms, asked } = await draftOf(caller, wish)
  // For a guest the id is the only secret, so it gets 128 random bits in all.
  const id = newId('chk') + randomBytes(8).toString('hex')
  const { profileUrl, isProven } = caller.platform
  const linked = agent && {
    clientId: agent.link.clientId,
    linkId: agent.link.id,
    userId: agent.link.userId,
    customerId: agent.link.customerId,
    passHash: hashSecret(repeatablePass(context, id)),
  }

  return change(context, async (step) => {
    const { tx, at } = step
    if (linked) await refuseIfErased(tx, linked.customerId)
    const platform = { create: { profileUrl, isProven, isLinked: agent !== null, ...orders, asked } }
    const expiresAt = new Date(at.getTime() + PURCHASE_LIFE_MS)
    await tx.purchase.create({ data: { id, ...terms, ...linked, createdAt: at, expiresAt, platform } })
    return audited(step, id, 'opened', `opened a checkout for the ${wish.plan.current.name} plan`)
  })
}

/** Changes nothing unless it is still open. A page that was drawn before can then no longer be confirmed. */
export async function replacePlatformPurchase(
  caller: PlatformCaller,
  { id, platform }: PlatformPurchase,
  wish: Wish,
): Promise<PlatformPurchase> {
  // A token that comes with a guest's checkout does not make it that buyer's.
  const opener = { ...caller, agent: platform.isLinked ? caller.agent : null }
  const context: Context = opener.agent ?? caller.context
  await countAttempt(context, ['update_by_purchase', id])
  const { terms, asked } = await draftOf(opener, wish)

  async function replace(step: Change): Promise<PlatformPurchase> {
    const { tx, at } = step
    const before = await loadPlatformPurchase(tx, id)
    if (statusOf(before, at.getTime()) !== 'open') return before
    const isSame =
      before.planVersion.plan.id === wish.plan.id &&
      before.discountCode === terms.discountCode &&
      before.isLiveOnly === terms.isLiveOnly
    const revision = before.revision + (isSame ? 0 : 1)
    await tx.purchase.update({ where: { id }, data: { ...terms, revision, platform: { update: { asked } } } })
    if (isSame) return loadPlatformPurchase(tx, id)
    return audited(step, id, 'changed', `changed a checkout, which is now for the ${wish.plan.current.name} plan`)
  }
  return change(context, replace, (tx) => lockPurchase(tx, id))
}

async function draftOf(caller: PlatformCaller, { plan, codes, buyer, notes, ...wish }: Wish): Promise<Draft> {
  const { context, agent } = caller
  const customerId = agent?.link.customerId ?? null
  const { applied, sent } = await sortCodes(context, { plan, customerId }, codes, guessCounters(caller, wish.guest))
  const terms = {
    planVersionId: plan.current.id,
    discountCode: applied,
    isLiveOnly: wish.isLiveOnly && entitlementOfVersion(plan.current).delivery.bulk,
    quote: await quotePlan(context, plan, customerId, applied),
  }
  const asked: Asked = { buyer, codes: sent, notes }
  return { terms, asked: asked as object }
}

/** The audit log is kept for good, so a guest's checkout enters it only once a person has taken it up. */
async function audited({ tx, audit }: Change, id: string, verb: string, deed: string): Promise<PlatformPurchase> {
  const purchase = await loadPlatformPurchase(tx, id)
  const { customerId, clientId, platform, planVersion } = purchase
  if (!customerId) return purchase
  await audit({
    action: `purchase.${verb}`,
    subjectId: id,
    customerId,
    summary: `The platform ${new URL(platform.profileUrl).host} ${deed}.`,
    details: { client_id: clientId, plan: planVersion.plan.slug, plan_version: planVersion.version },
  })
  return purchase
}
