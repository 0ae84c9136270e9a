import { type AirPayStandIn, startAirPay } from '@/test/airpay/stand-in'
import { type StandIn, startStripe } from '@/test/stripe/stand-in'
import { type Panel, usePanel } from '../admin/panel'
import { test } from '../support'

export type Shop = Panel & { stripe: StandIn; airpay: AirPayStandIn }

/** An install with a mail server and both providers' stand-ins. AirPay collects rupiah. */
export function useShop(): Shop {
  const standIns = {} as Pick<Shop, 'stripe' | 'airpay'>
  const panel = usePanel(async () => {
    const { stripe, airpay } = Object.assign(standIns, { stripe: await startStripe(), airpay: await startAirPay() })
    return { hasMail: true, env: { ...stripe.env, ...airpay.env } }
  })
  const shop = panel as Shop
  test.beforeAll(() => {
    Object.assign(shop, standIns)
    const webhooks = `http://127.0.0.1:${shop.wayleave.port}/api/webhooks`
    shop.stripe.webhooks.sendTo(`${webhooks}/stripe`)
    shop.airpay.callbacks.sendTo(`${webhooks}/airpay`)
  })
  test.afterAll(() => Promise.all([standIns.stripe?.close(), standIns.airpay?.close()]))
  return shop
}
