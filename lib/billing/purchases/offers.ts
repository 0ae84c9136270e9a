import type { PlanView } from '@/lib/licensing/plan-schemas'
import { findPlan, getPublicPlan, isOnSale } from '@/lib/licensing/plans'
import { memberRoleOf, requireSignedIn } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { AgentClient } from '@/lib/platform/generated/client'
import { chooseCustomer, ownCustomers } from './choosing'
import { openPurchase } from './opening'
import { agentOf, type PurchasePage } from './page'
import { type SealedOffer, unsealOffer } from './sealed-offer'
import { mayBindSigner } from './signer'

export type OfferPage =
  | { kind: 'taken'; purchaseId: string }
  | { kind: 'unknown' | 'expired' | 'off_sale' }
  | {
      kind: 'open'
      plan: PlanView
      agent: PurchasePage['agent']
      /** It was made to one customer, so a new account is of no use. */
      isForOne: boolean
      /** Those that the visitor can take it up for. Null if they cannot, and empty if they would become a reader. */
      customers: { id: string; name: string }[] | null
      expiresAt: string
    }

interface Holder {
  customerId: string
  linkId: string | null
  client: AgentClient | null
}

/** Changes nothing, so a link preview may ask for it. */
export async function readOfferPage(context: Context, token: string): Promise<OfferPage> {
  const { db, caller } = context
  const offer = unsealOffer(context, token)
  if (!offer) return { kind: 'unknown' }
  if (await db.purchase.count({ where: { id: offer.id } })) return { kind: 'taken', purchaseId: offer.id }
  if (offer.expiresAt.getTime() <= context.now()) return { kind: 'expired' }
  const plan = await findPlan(db, offer.plan)
  if (!plan || !isOnSale(plan)) return { kind: 'off_sale' }

  const holder = await findHolder(context, offer)
  const mayTake = caller.kind === 'user' && (!holder || memberRoleOf(caller, holder.customerId) !== null)
  const own = await ownCustomers(context)
  return {
    kind: 'open',
    plan: await getPublicPlan(context, plan.slug),
    agent: agentOf(holder?.client ?? null),
    isForOne: holder !== null,
    customers: mayTake ? own.filter(({ id }) => !holder || id === holder.customerId) : null,
    expiresAt: offer.expiresAt.toISOString(),
  }
}

/** For a person's press of a button, never for a GET. Gives the checkout's id, the same each time. */
export async function takeOffer(context: Context, token: string, chosenId?: string): Promise<string> {
  const user = requireSignedIn(context.caller)
  const offer = unsealOffer(context, token)
  if (!offer) throw new WayleaveError('not_found', 'This is not one of our checkout links, or not all of one.')
  const isTaken = async (): Promise<boolean> => {
    const known = await context.db.purchase.findUnique({ where: { id: offer.id } })
    if (known && known.userId !== user.id && !memberRoleOf(user, known.customerId ?? '')) throw forAnother()
    return known !== null
  }
  try {
    if (!(await isTaken())) await storeOffer(context, offer, chosenId)
  } catch (error) {
    // A second press of the button may have got there first.
    if (!(await isTaken())) throw error
  }
  return offer.id
}

async function storeOffer(context: Context, offer: SealedOffer, chosenId: string | undefined): Promise<void> {
  const { id, plan, version, expiresAt } = offer
  if (expiresAt.getTime() <= context.now()) {
    throw new WayleaveError('conflict', 'This checkout has expired. Ask your agent for a new one.')
  }
  const holder = await findHolder(context, offer)
  if (holder && !memberRoleOf(context.caller, holder.customerId)) throw forAnother()
  const { customerId, member } = await chooseCustomer(context, holder?.customerId ?? chosenId)
  const signerUrl =
    offer.signerUrl && (await mayBindSigner(member, customerId, offer.signerUrl)) ? offer.signerUrl : null
  const told = await context.db.planVersion.findFirstOrThrow({ where: { plan: { slug: plan }, version } })
  const parties = { customerId, clientId: holder?.client?.id ?? null, linkId: holder?.linkId ?? null, signerUrl }
  const opener = { id, ...parties, expiresAt, isFromOffer: true, planVersionId: told.id }
  await openPurchase(member, opener, { plan, code: '' })
}

/** An offer stays with its link's customer after the link has ended. */
async function findHolder({ db }: Context, { holderId }: SealedOffer): Promise<Holder | null> {
  if (holderId === null) return null
  const link = await db.agentLink.findUnique({ where: { id: holderId }, include: { client: true } })
  return link
    ? { customerId: link.customerId, linkId: link.id, client: link.client }
    : { customerId: holderId, linkId: null, client: null }
}

function forAnother(): WayleaveError {
  return new WayleaveError('forbidden', 'This checkout is for another account.')
}
