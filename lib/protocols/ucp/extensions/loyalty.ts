import { hash } from 'node:crypto'
import { z } from 'zod'
import type { BillView } from '@/lib/billing/line-view'
import { benefitsOf, loadProgramme } from '@/lib/billing/loyalty/programme'
import type { Standing } from '@/lib/billing/loyalty/schemas'
import { forecastReward, loadStanding } from '@/lib/billing/loyalty/standing'
import { optionalLine } from '@/lib/platform/fields'
import { currencyDecimals } from '@/lib/pricing/money'
import { toMinorUnits } from '../wire/amounts'
import { type Call, isActive } from '../wire/call'
import type { Message } from '../wire/messages'
import { LOYALTY } from '../wire/names'
import { loyaltyClaimOf } from './naming'

// Only a link proves a membership. Nothing here sets a price: a tier's discount is one of the customer's own.

const MAX_CLAIMS = 50

export const claimsField = z
  .array(optionalLine(300))
  .max(MAX_CLAIMS, `Give at most ${MAX_CLAIMS} claims.`)
  .nullish()
  .describe("Claims of membership. They change no price: send the buyer's access token for that.")

export interface LoyaltyPart {
  members: { loyalty?: Record<string, object> }
  messages: Message[]
}

const NOTHING: LoyaltyPart = { members: {}, messages: [] }
const NEEDS_LINK = "Members' prices and rewards need a linked account. These prices are without them."

function pathOf(claim: string): string {
  return `$.loyalty['${claim}']`
}

function rewardOf(standing: Standing, name: string, bill: BillView): object {
  const { currency } = bill
  const { earnedMicros, tier } = forecastReward(standing, bill)
  const amount = toMinorUnits(earnedMicros, currency)
  const rule = tier && {
    id: 'reward',
    amount,
    description: `${tier.reward_percent}% back in rewards, as ${tier.name}`,
    // The bill may itself lift the buyer into a tier, whose benefits are not listed yet.
    benefit_id: tier.level === standing.tier?.level ? 'reward' : undefined,
  }
  return {
    currency: { name: `${name} credit`, code: currency, decimal_places: currencyDecimals(currency) },
    earning_forecast: { amount, breakdown: rule && amount > 0 ? [rule] : undefined },
  }
}

/** The linked buyer's. `bill` is what they would pay now, if the answer is about one purchase. */
export async function verifiedLoyalty(call: Call, bill: BillView | null): Promise<LoyaltyPart> {
  const { agent, context } = call
  if (!agent || !isActive(call, LOYALTY)) return NOTHING
  const { id: linkId, customerId } = agent.link
  const standing = await loadStanding(context.db, customerId, context.now())
  const { programme, tier } = standing
  if (!programme) return NOTHING

  const claim = loyaltyClaimOf(context.config.portalUrl)
  const benefits = tier ? benefitsOf(tier).map(({ kind, text }) => ({ id: kind, description: text })) : []
  const membership = {
    // UCP forbids an id by which platforms could follow a buyer, so each link has its own.
    id: `mem_${hash('sha256', linkId, 'hex').slice(0, 24)}`,
    name: programme.name,
    provisional: false,
    display_id: `****${customerId.slice(-4)}`,
    tiers: tier ? [{ id: String(tier.level), name: tier.name, benefits }] : [],
    rewards: bill ? [rewardOf(standing, programme.name, bill)] : undefined,
  }
  const applied = (bill?.lines ?? []).filter(({ is_loyalty }) => is_loyalty)
  return {
    members: { loyalty: { [claim]: membership } },
    messages: applied.map(({ description, detail }) => ({
      type: 'info',
      code: 'membership_benefit_eligible',
      path: pathOf(claim),
      content: `${description} (${detail}).`,
    })),
  }
}

/** For the catalog, where nothing is completed, so a claim can stand unproven. Unknown ones are ignored. */
export async function provisionalLoyalty(call: Call, claims: readonly string[]): Promise<LoyaltyPart> {
  const { db, config } = call.context
  const claim = loyaltyClaimOf(config.portalUrl)
  const programme = isActive(call, LOYALTY) && claims.includes(claim) && (await loadProgramme(db))
  if (!programme) return NOTHING
  return {
    members: { loyalty: { [claim]: { id: 'unverified', name: programme.name, provisional: true } } },
    messages: [{ type: 'warning', code: 'membership_benefit_ineligible', path: pathOf(claim), content: NEEDS_LINK }],
  }
}

/** For a checkout. A claim that was accepted there would have to be proven before completion, so none is. */
export async function unacceptedClaims(call: Call, claims: readonly string[], isLinked: boolean): Promise<Message[]> {
  const { db, config } = call.context
  const ours = loyaltyClaimOf(config.portalUrl)
  const isKnown = claims.includes(ours) && (await loadProgramme(db)) !== null
  const unknown = claims.filter((claim) => !isKnown || claim !== ours)
  return [
    isKnown && !isLinked && NEEDS_LINK,
    unknown.length > 0 && 'A claim in context.eligibility is not one that this seller knows. It changes nothing.',
  ]
    .filter((content) => content !== false)
    .map((content) => ({ type: 'warning', code: 'eligibility_not_accepted', content }))
}
