import { z } from 'zod'
import { CHECKOUT_SCOPES, openAgentPurchase } from '@/lib/billing/purchases/opening'
import { offerPath, PURCHASE_LIFE_MS } from '@/lib/billing/purchases/sealed-offer'
import { loadShelf, plansOfSite, type ShelfPlan } from '@/lib/catalog/shelf'
import type { AgentContext } from '@/lib/identity/agents/agent-caller'
import { fieldError } from '@/lib/platform/errors'
import { line, optionalLine, timeView } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { isFree } from '@/lib/pricing/price'
import type { Call } from '../calls/call'
import { siteNamed } from '../publisher-id'
import { agentOf } from './agent'
import { sealFor } from './offers'
import { featuresOf, tierPriceOf, tierPriceView } from './tier'

export const subscribeInput = z.object({
  publisher_id: line(200).describe("A publication's id or slug, as search and the paywall give it."),
  tier_id: line(200).describe("A tier's id, from an offer or from a publication's tiers."),
  payment_method: optionalLine(100).nullish().describe('Has no effect: the checkout shows the ways to pay.'),
})

export const subscribedView = z.object({
  status: z.literal('pending_payment'),
  checkout: z.object({
    session_id: z.string(),
    url: z.string().describe('For a person to open in a browser.'),
    expires_at: timeView,
  }),
  subscription: z.object({
    interval: tierPriceView.shape.interval,
    tier_id: z.string(),
    tier_name: z.string(),
    price: tierPriceView,
    features: z.array(z.string()),
  }),
  message: z.string(),
})
export type Subscribed = z.output<typeof subscribedView>

/** Orders nothing: it gives a checkout, which a person confirms. Only a linked agent's is stored at once. */
export async function subscribe(call: Call, input: unknown): Promise<Subscribed> {
  const agent = await agentOf(call, CHECKOUT_SCOPES)
  const plan = await findTier(call, parseInput(subscribeInput, input))
  const { price } = plan
  const task = isFree(price) ? 'accepts the terms' : 'accepts the terms and pays'
  return {
    status: 'pending_payment',
    checkout: agent ? await openForAgent(agent, plan) : await offerTo(call, plan),
    subscription: {
      interval: price.interval,
      tier_id: plan.slug,
      tier_name: plan.name,
      price: tierPriceOf(price),
      features: featuresOf(plan),
    },
    message: `Give the checkout's URL to a person, who ${task} there within an hour. ${afterCheckout(call)}`,
  }
}

export function afterCheckout({ token, asker }: Call): string {
  if (token) return 'Your token can read as soon as the license has started.'
  if (asker.credential?.kind === 'api_key') return 'A key belongs to one license, so they then make you a new one.'
  return 'Then link to their account by OAuth.'
}

async function findTier({ services }: Call, wish: z.output<typeof subscribeInput>): Promise<ShelfPlan> {
  const shelf = await loadShelf(services)
  const site = siteNamed(shelf, wish.publisher_id)
  if (!site) throw fieldError('publisher_id', 'There is no such publication.', 'not_found')
  const plans = plansOfSite(shelf, site.id)
  const plan = plans.find(({ slug }) => slug === wish.tier_id.toLowerCase())
  if (plan) return plan
  const choice =
    plans.length > 0
      ? `It has: ${plans
          .slice(0, 25)
          .map(({ slug }) => slug)
          .join(', ')}.`
      : 'It has none.'
  throw fieldError('tier_id', `${site.name} has no such tier on sale. ${choice}`, 'not_found')
}

async function openForAgent(agent: AgentContext, { slug }: ShelfPlan): Promise<Subscribed['checkout']> {
  const { id, url, created_at } = await openAgentPurchase(agent, { plan: slug })
  return { session_id: id, url, expires_at: new Date(Date.parse(created_at) + PURCHASE_LIFE_MS).toISOString() }
}

async function offerTo(call: Call, { id: planId, slug }: ShelfPlan): Promise<Subscribed['checkout']> {
  const { db, config } = call.services
  const { currentVersion } = await db.plan.findUniqueOrThrow({ where: { id: planId } })
  const { id, token, expiresAt } = sealFor(call, slug, currentVersion)
  return { session_id: id, url: config.portalUrl + offerPath(token), expires_at: expiresAt.toISOString() }
}
