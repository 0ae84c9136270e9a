import { z } from 'zod'
import type { QuoteView } from '@/lib/billing/quotes'
import { loadShelfSites } from '@/lib/catalog/shelf'
import { parseInput } from '@/lib/platform/input'
import { isFree } from '@/lib/pricing/price'
import { type Call, isActive } from '../wire/call'
import type { Message } from '../wire/messages'
import { SUBSCRIPTION } from '../wire/names'
import { describePlan, type PlanRows } from './described-plan'
import { licenseMember } from './license-terms'
import { claimsField, unacceptedClaims, verifiedLoyalty } from './loyalty'
import { billingDisclosure, type Policy, policiesOf } from './policies'
import { subscriptionInput, subscriptionMembers, subscriptionMessages } from './subscription'

const claimsInput = z.object({ context: z.object({ eligibility: claimsField }).nullish() })

export const extensionInput = claimsInput.extend(subscriptionInput.shape)
export type ExtensionInput = z.output<typeof extensionInput>

/** What the extensions take from a checkout's body. It is bounded, and safe to store. */
export function readExtensionInput(call: Call, body: unknown): ExtensionInput {
  return parseInput(isActive(call, SUBSCRIPTION) ? extensionInput : claimsInput, body)
}

export interface Extended extends PlanRows {
  quote: QuoteView
  /** Whom the quote is for, if that is known. */
  customerId: string | null
  input: ExtensionInput
  /** A finished checkout gets no messages and no forecast. */
  isOpen: boolean
}

export interface CheckoutAdditions {
  /** For the root of the checkout. */
  members: object
  /** An error among them is recoverable, and makes the checkout `incomplete`. */
  messages: Message[]
  policies: Policy[] | undefined
}

export async function extendCheckout(call: Call, checkout: Extended): Promise<CheckoutAdditions> {
  const { quote, customerId, input, isOpen } = checkout
  const { context, agent } = call
  const plan = describePlan(context.config, checkout, await loadShelfSites(context), quote.trial_days)
  const placed = { plan, path: '$.line_items[0]' }
  const isLinked = agent !== null && agent.link.customerId === customerId
  // A trial puts the first payment off, so completing earns nothing yet.
  const loyalty = isLinked ? await verifiedLoyalty(call, isOpen && plan.trialDays === 0 ? quote : null) : null
  const subscribes = isActive(call, SUBSCRIPTION)
  const members = {
    ...(subscribes && subscriptionMembers(plan, input)),
    ...licenseMember(call, plan),
    ...loyalty?.members,
  }
  const policies = policiesOf(call, [placed])
  if (!isOpen) return { members, messages: [], policies }

  const messages = [
    ...(subscribes ? subscriptionMessages(plan, input) : []),
    ...(isFree(plan.price) ? [] : [billingDisclosure(call, placed)]),
    ...(await unacceptedClaims(call, input.context?.eligibility ?? [], isLinked)),
    ...(loyalty?.messages ?? []),
  ]
  return { members, messages, policies }
}
