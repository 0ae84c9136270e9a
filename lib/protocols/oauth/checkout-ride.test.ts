import { afterAll, beforeAll, expect, test } from 'vitest'
import { leavePurchase } from '@/lib/billing/purchases/cancelling'
import { confirmPurchase, payForPurchase } from '@/lib/billing/purchases/confirming'
import { getAgentPurchase } from '@/lib/billing/purchases/opening'
import { readPurchasePage } from '@/lib/billing/purchases/page'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { WEBHOOK_EVENTS } from '@/lib/billing/stripe/events'
import { answerStripeWebhook } from '@/lib/billing/stripe/webhook'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { endLink } from '@/lib/identity/agents/link-ending'
import { updateLinkingSettings } from '@/lib/identity/agents/settings'
import { callerOf } from '@/lib/identity/identity-change'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { putPlan } from '@/lib/licensing/plan-editing'
import { MINUTE_MS } from '@/lib/platform/clock'
import { linkAgent } from '@/test/agents'
import { PLAN } from '@/test/market'
import { type Answer, type Browser, newBrowser } from '@/test/oauth/browser'
import { beginFlow, useOAuth } from '@/test/oauth/server'
import { ACCEPT, FLAT } from '@/test/purchases'
import { startStripe } from '@/test/stripe/stand-in'

const stripe = await startStripe({ now: () => oauth.services.now() })
const oauth: ReturnType<typeof useOAuth> = useOAuth({ config: { stripe: stripe.config } })
let client: Awaited<ReturnType<typeof oauth.addClient>>

beforeAll(async () => {
  const { system } = oauth.services
  stripe.webhooks.sendTo((request) => answerStripeWebhook(system, request), WEBHOOK_EVENTS)
  stripe.webhooks.hold()
  await putPlan(system, 'monthly', { ...PLAN, ...FLAT })
  await putPlan(system, 'hidden', { ...PLAN, listing: 'private' })
  client = await oauth.addClient()
})
afterAll(() => stripe.close())

async function contextOf({ id }: { id: string }) {
  const user = await oauth.services.db.user.findUniqueOrThrow({ where: { id }, include: { memberships: true } })
  return { ...oauth.services, caller: callerOf(user, null) }
}

/** From the client's link to the page after the consent page. */
async function ride(browser: Browser, answer: Answer = {}, checkout = 'monthly') {
  const flow = await beginFlow(client.agent, { scope: 'read subscribe', checkout })
  const page = await browser.authorize(flow.url, answer)
  const ticket = { id: page.pathname.replace('/checkout/', '') }
  const nobody = { ...oauth.services, caller: { kind: 'anonymous' as const, address: null } }
  return {
    flow,
    page,
    ticket,
    goBack: async () => browser.step((await readPurchasePage(nobody, ticket)).exit!.url),
    exitNow: async () => (await readPurchasePage(nobody, ticket)).exit,
    pay: async (person: { id: string }, meanwhile?: () => unknown, code = '') => {
      const context = await contextOf(person)
      await confirmPurchase(context, ticket, { ...ACCEPT, code })
      const { url } = await payForPurchase(context, ticket)
      await meanwhile?.()
      await stripe.useCard(url)
      await stripe.webhooks.deliver()
    },
  }
}

const paramsOf = (url: URL) => Object.fromEntries(url.searchParams)
const licensesOf = (customerId: string) => oauth.services.db.license.count({ where: { customerId, status: 'active' } })

test.each([
  ['allow', 'complete'],
  ['allow', 'cancelled'],
  ['decline', 'complete'],
  ['decline', 'cancelled'],
] as const)('the outcomes are independent: %s the link, and the checkout is %s', async (decision, status) => {
  const person = await oauth.addPerson()
  const { flow, ticket, pay, goBack, exitNow } = await ride(person.browser, { decision })
  // Slower than a code lasts.
  if (status === 'complete') await pay(person, () => oauth.services.clock.advance(40 * MINUTE_MS))
  else await leavePurchase(await contextOf(person), ticket)

  const back = await goBack()
  const common = { checkout_id: ticket.id, checkout_status: status, state: flow.state, iss: oauth.url }
  expect(await licensesOf(person.customerId)).toBe(status === 'complete' ? 1 : 0)
  expect(await exitNow()).toBeNull()
  if (decision === 'decline') {
    expect(paramsOf(back)).toEqual({ ...common, error: 'access_denied', error_description: 'The person declined.' })
    expect(await oauth.services.db.agentLink.count({ where: { userId: person.id } })).toBe(0)
    return
  }
  expect(paramsOf(back)).toEqual({ ...common, code: expect.any(String) })
  const agent = await contextForAgent(oauth.services, (await flow.redeem(back)).access_token, null)
  expect(await getAgentPurchase(agent, ticket.id)).toMatchObject({ status })
})

test('a checkout that cannot be opened does not spoil the link', async () => {
  const person = await oauth.addPerson()
  for (const checkout of ['nothing', 'hidden', 'not a slug', `monthly:${'X'.repeat(41)}`]) {
    const { flow, page } = await ride(person.browser, {}, checkout)
    expect(paramsOf(page), checkout).toMatchObject({ checkout_status: 'unavailable' })
    expect((await flow.redeem(page)).access_token).toMatch(/^wlt_/)
  }
})

test('an unlink during the payment loses neither', async () => {
  const person = await oauth.addPerson()
  const { pay, goBack } = await ride(person.browser)
  const link = await oauth.services.db.agentLink.findFirstOrThrow({ where: { userId: person.id } })
  await pay(person, () => endLink(oauth.services.system, link.id, 'user'))
  expect(paramsOf(await goBack())).toMatchObject({ error: 'access_denied', checkout_status: 'complete' })
  expect(await licensesOf(person.customerId)).toBe(1)
})

test('someone who declines before signing in can still buy, with the client’s code, or just go back', async () => {
  await createDiscountCode(oauth.services.system, { code: 'THIRD', amount_off: '3', currency: 'USD' })
  const decline = { decision: 'decline' } as const
  const [newcomer, stranger] = [await oauth.addPerson({ customerIds: [] }), await oauth.addPerson()]
  const { ticket, pay, goBack } = await ride(newBrowser(oauth.url), decline, 'monthly:third')

  await expect(claimPurchase(await contextOf(stranger), ticket.id, await oauth.addCustomer())).rejects.toThrow('Choose')
  await claimPurchase(await contextOf(newcomer), ticket.id, undefined)
  await expect(claimPurchase(await contextOf(stranger), ticket.id, stranger.customerId)).rejects.toThrow('no longer')
  const step = { openerCode: { code: 'THIRD' }, quote: { total: '6.00' } }
  expect(await readPurchasePage(await contextOf(newcomer), ticket)).toMatchObject({ step, isLab: false })
  await pay(newcomer, undefined, 'THIRD')
  expect(paramsOf(await goBack())).toMatchObject({ error: 'access_denied', checkout_status: 'complete' })

  const left = await ride(newBrowser(oauth.url), decline)
  expect(paramsOf(await left.goBack())).toMatchObject({ error: 'access_denied', checkout_status: 'cancelled' })
})

test('a link that fails at the cap does not spoil the checkout', async () => {
  await updateLinkingSettings(oauth.services.system, { max_links_per_user: 1 })
  const person = await oauth.addPerson()
  await linkAgent(oauth.services, { customerId: person.customerId, userId: person.id })
  const { page: consentPage } = await ride(person.browser)
  expect(await person.browser.view(consentPage)).toMatchObject({ reachedCap: 1 })

  const press = () => person.browser.decide(consentPage, { decision: 'decline' })
  const [page, again] = await Promise.all([press(), press()])
  expect(again).toEqual(page)
  const ticket = { id: page.pathname.replace('/checkout/', '') }
  expect(await confirmPurchase(await contextOf(person), ticket, ACCEPT)).toBe('awaiting_payment')
  const back = await person.browser.step((await readPurchasePage(await contextOf(person), ticket)).exit!.url)
  expect(paramsOf(back)).toMatchObject({ error: 'access_denied', checkout_status: 'awaiting_payment' })
})
