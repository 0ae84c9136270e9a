import { afterAll, beforeAll, expect, it } from 'vitest'
import { answerAirPayCallback } from '@/lib/billing/airpay/callback'
import { payForPurchase } from '@/lib/billing/purchases/confirming'
import { answerStripeWebhook } from '@/lib/billing/stripe/webhook'
import { serveLicensedContent } from '@/lib/gate/hosts/middleware'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { createKey } from '@/lib/licensing/key-changes'
import { STAMP_HEADER } from '@/lib/platform/request-stamp'
import { type AirPayStandIn, startAirPay } from '@/test/airpay/stand-in'
import { type StandIn, startStripe } from '@/test/stripe/stand-in'
import { confirmCheckout } from '@/test/ucp/buying'
import { useUcpPortal } from '@/test/ucp/portal'
import { CODE, checkOrder, moneyTaken, OFFERS, openCheckout, SALES } from '@/test/ucp/story'
import { sendOrderWebhooks } from './orders/webhooks'

let stripe: StandIn
let airpay: AirPayStandIn
const config = {}
beforeAll(async () => {
  ;[stripe, airpay] = await Promise.all([startStripe(), startAirPay()])
  Object.assign(config, { stripe: stripe.config, airpay: airpay.config })
})
const portal = useUcpPortal({ config })
beforeAll(async () => {
  const { system } = portal.services
  stripe.webhooks.sendTo((request) => answerStripeWebhook(system, request))
  airpay.callbacks.sendTo((request) => answerAirPayCallback(system, request))
  stripe.webhooks.hold()
  airpay.callbacks.hold()
  for (const { plan } of Object.values(OFFERS)) await portal.newPlan(plan)
  await createDiscountCode(system, CODE)
})
afterAll(() => Promise.all([stripe.close(), airpay.close()]))

async function statusOfPage(key: string) {
  const target = '/licensed-content/blog/spring-tides'
  const headers = { 'x-api-key': key, [STAMP_HEADER]: `192.0.2.1 http 1.1 ${target}` }
  const response = await serveLicensedContent(portal.gate(), new Request(portal.url + target, { headers }))
  await response.arrayBuffer()
  return response.status
}

it.each(SALES)('sells a license in $version over $transport, paid once through $provider', async (sale) => {
  const { provider } = sale
  const platform = await portal.newPlatform(sale)
  const before = moneyTaken({ stripe, airpay })
  const { id } = await openCheckout(platform, provider)

  const { buyer, licenseId } = await confirmCheckout(portal, id)
  const { url } = await payForPurchase(buyer.context, { id })
  await (provider === 'stripe' ? stripe.useCard(url) : airpay.pay(url))
  expect((await platform.call('get_checkout', { id })).status).not.toBe('completed')
  await (provider === 'stripe' ? stripe.webhooks : airpay.callbacks).deliver()
  await portal.work()

  const sent = () => sendOrderWebhooks(portal.services.system).then(platform.deliveries)
  await expect.poll(sent).toHaveLength(1)
  await checkOrder(platform, provider, id)
  expect(moneyTaken({ stripe, airpay })).toEqual({
    ...before,
    [provider]: [...before[provider], OFFERS[provider].total],
  })
  expect(await statusOfPage((await createKey(buyer.context, licenseId, { name: 'Crawler' })).secret)).toBe(200)
})
