import { type AirPayStandIn, startAirPay } from '@/test/airpay/stand-in'
import { type StandIn, startStripe } from '@/test/stripe/stand-in'
import { type Panel, usePanel } from '../admin/panel'
import { test } from '../support'

export type Shop = Panel & { stripe: StandIn; airpay: AirPayStandIn }

/** An install with a mail server and both providers' stand-ins. AirPay collects rupiah. */
export function useShop(): Shop {
  const shop = usePanel(async () => {
    ;[shop.stripe, shop.airpay] = await Promise.all([startStripe(), startAirPay()])
    return { hasMail: true, env: { ...shop.stripe.env, ...shop.airpay.env } }
  }) as Shop
  test.beforeAll(() => {
    const webhooks = `http://127.0.0.1:${shop.wayleave.port}/api/webhooks`
    shop.stripe.webhooks.sendTo(`${webhooks}/stripe`)
    shop.airpay.callbacks.sendTo(`${webhooks}/airpay`)
  })
  test.afterAll(() => Promise.all([shop.stripe?.close(), shop.airpay?.close()]))
  return shop
}
