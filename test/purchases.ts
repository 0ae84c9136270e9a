import { confirmPurchase, payForPurchase } from '@/lib/billing/purchases/confirming'
import { getAgentPurchase, openAgentPurchase } from '@/lib/billing/purchases/opening'
import { readPurchasePage } from '@/lib/billing/purchases/page'
import { redeemPass } from '@/lib/billing/purchases/pass'
import { getPurchase } from '@/lib/billing/purchases/records'
import type { Ticket } from '@/lib/billing/purchases/visit'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { endLink } from '@/lib/identity/agents/link-ending'
import { linkAgent } from './agents'
import { newStripeMarket } from './stripe-market'

/** 9.00 a month, and nothing by use: what a guest can buy. */
export const FLAT = { price: { base: '9' } }
export const ACCEPT = { plan_version: 1, accept_terms: true, intended_use: 'Answering questions.' }

/** `newStripeMarket`, with customers whose agents open checkouts. */
export async function newPurchaseMarket() {
  const market = await newStripeMarket()
  const { system, anonymous } = market

  async function newShopper({
    kind = 'reader' as 'reader' | 'lab',
    paysByTransfer = false,
    isEmailVerified = true,
  } = {}) {
    const lab = await market.newLab({ isEmailVerified })
    await system.db.customer.update({ where: { id: lab.id }, data: { kind, paysByTransfer } })
    const link = await linkAgent(system, { customerId: lab.id, userId: lab.owner.caller.id, scopes: ['subscribe'] })
    const agent = await contextForAgent(system, link.token, null)

    /** A checkout for a plan of its own, or for the plan of that slug. */
    async function open(plan: object | string = FLAT, fields: object = {}) {
      const slug = typeof plan === 'string' ? plan : await market.newPlan(plan)
      const opened = await openAgentPurchase(agent, { plan: slug, ...fields })
      const { id } = opened
      const token = new URL(opened.url).searchParams.get('token')!
      return {
        ...opened,
        token,
        /** Presses the button on the single-use URL, and gives what that browser then holds. */
        enter: async (): Promise<Ticket> => ({ id, browserSecret: await redeemPass(anonymous, id, token) }),
        read: () => getPurchase(system, id),
        poll: () => getAgentPurchase(agent, id),
        statusNow: async () => (await getPurchase(system, id)).status,
        memberPage: (code?: string) => readPurchasePage(lab.owner, { id }, { code }),
      }
    }
    return { ...lab, link, agent, open, unlink: () => endLink(system, link.id, 'user') }
  }

  /** Accepts the terms, and gives the provider's page. */
  async function goToPay(ticket: Ticket, visitor: Parameters<typeof confirmPurchase>[0] = anonymous) {
    await confirmPurchase(visitor, ticket, ACCEPT)
    return (await payForPurchase(visitor, ticket)).url
  }

  async function pay(pageUrl: string) {
    const backAt = await market.stripe.useCard(pageUrl)
    await market.hear()
    return backAt
  }

  return { ...market, newShopper, goToPay, pay }
}
