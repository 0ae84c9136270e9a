import { expect } from 'vitest'
import { payForLicense } from '@/lib/billing/payments/paying'
import { getBillingProfile } from '@/lib/billing/profile'
import { WEBHOOK_EVENTS } from '@/lib/billing/stripe/events'
import { answerStripeWebhook } from '@/lib/billing/stripe/webhook'
import { requestLicense } from '@/lib/licensing/license-requests'
import { getLicense } from '@/lib/licensing/licenses'
import { putPlan } from '@/lib/licensing/plan-editing'
import { newBillingMarket } from './billing'
import { ASK, PLAN } from './market'
import { forTest } from './scoped'
import type { TestOverrides } from './services'
import type { CardName } from './stripe/customers'
import { startStripe } from './stripe/stand-in'

/** 100.00 a month, and 0.01 a request. */
export const MONTHLY = { price: { base: '100', per_request: '0.01' } }

/** `newBillingMarket`, connected to a stand-in for Stripe. Webhooks wait until the test has them delivered. */
export async function newStripeMarket(overrides: Pick<TestOverrides, 'log' | 'config'> = {}) {
  const stripe = await forTest(startStripe({ now: () => market.system.now() }))
  const market: Awaited<ReturnType<typeof newBillingMarket>> = await newBillingMarket({
    ...overrides,
    config: { ...overrides.config, stripe: stripe.config },
  })
  const { system } = market
  stripe.webhooks.sendTo((request) => answerStripeWebhook(system, request), WEBHOOK_EVENTS)
  stripe.webhooks.hold()
  let serial = 0

  /** Delivers the webhooks that wait, and those that they lead to. Each must be accepted. */
  async function hear(options?: Parameters<typeof stripe.webhooks.deliver>[0]): Promise<void> {
    const statuses = await stripe.webhooks.deliver(options)
    expect(statuses.filter((status) => status !== 200)).toEqual([])
    if (statuses.length > 0) await hear(options)
  }

  async function newPlan(plan: object) {
    return (await putPlan(system, `plan-${++serial}`, { ...PLAN, ...plan })).slug
  }

  /** A lab that has asked for a plan of its own. */
  async function askingLab(plan: object = MONTHLY) {
    const lab = await market.newLab()
    return { ...lab, license: await requestLicense(lab.owner, lab.id, { ...ASK, plan: await newPlan(plan) }) }
  }
  type Lab = Awaited<ReturnType<typeof askingLab>>

  /** A lab that has been through Checkout. */
  async function payingLab(plan: object = MONTHLY, card: CardName = 'working') {
    const lab = await askingLab(plan)
    await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url, card)
    await hear()
    await market.work()
    const { externalId } = await system.db.providerAccount.findFirstOrThrow({ where: { customerId: lab.id } })
    return { ...lab, stripeId: externalId }
  }

  return {
    ...market,
    stripe,
    hear,
    newPlan,
    askingLab,
    payingLab,
    statusOf: async (lab: Lab) => (await getLicense(system, lab.license.id)).status,
    profileOf: (lab: { id: string }) => getBillingProfile(system, lab.id),
    /** In Stripe's units, oldest first. */
    taken: () => stripe.payments().map(({ amount }) => amount),
    subjectsTo: async (recipient: string) => (await market.mails(recipient)).map(({ subject }) => subject),
    async workAfter(ms: number) {
      market.advance(ms)
      await market.work()
    },
  }
}
