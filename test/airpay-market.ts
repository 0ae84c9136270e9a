import { expect } from 'vitest'
import { answerAirPayCallback } from '@/lib/billing/airpay/callback'
import { payForLicense } from '@/lib/billing/payments/paying'
import { startAirPay } from './airpay/stand-in'
import { forTest } from './scoped'
import { newStripeMarket } from './stripe-market'

/** Rp 150,000 a month, and nothing by use. */
export const RUPIAH = { price: { currency: 'IDR', base: '150000' } }
/** For a market in SGD. Stripe's stand-in takes no rupiah. */
export const BOTH_TAKE = { price: { currency: 'SGD', base: '150000' } }

/** `newStripeMarket`, also connected to a stand-in for AirPay. Callbacks wait until the test has them delivered. */
export async function newAirPayMarket({ currency = 'IDR' as 'IDR' | 'VND' | 'SGD' } = {}) {
  const airpay = await forTest(startAirPay({ now: () => market.system.now(), currency }))
  const market: Awaited<ReturnType<typeof newStripeMarket>> = await newStripeMarket({
    config: { airpay: airpay.config },
  })
  const { system } = market
  airpay.callbacks.sendTo((request) => answerAirPayCallback(system, request))
  airpay.callbacks.hold()

  /** Delivers the callbacks that wait. Each must be accepted. */
  async function hearAirPay(options?: { copies: number }): Promise<void> {
    expect((await airpay.callbacks.deliver(options)).filter((status) => status !== 200)).toEqual([])
  }

  /** Pays on AirPay's page, and has the callback delivered. */
  async function payAt(pageUrl: string | null, method?: string): Promise<void> {
    await airpay.pay(pageUrl!, method)
    await hearAirPay()
  }

  return {
    ...market,
    airpay,
    hearAirPay,
    payAt,
    /** A lab that has paid its first period through AirPay. */
    async walletLab(plan: object = RUPIAH) {
      const lab = await market.askingLab(plan)
      await payAt((await payForLicense(lab.owner, lab.license.id)).url)
      await market.work()
      return lab
    },
    /** In AirPay's units, which are hundredths. Oldest first. */
    takenByAirPay: () => airpay.payments().map(({ amount }) => amount),
    /** As a restart with these providers' settings alone would. */
    connectOnly(...providers: ('airpay' | 'stripe')[]): void {
      Object.assign(system.config, {
        airpay: providers.includes('airpay') ? airpay.config : null,
        stripe: providers.includes('stripe') ? market.stripe.config : null,
      })
    },
    /** The link to pay in the latest mail to this address, if it has one. */
    async linkMailedTo(recipient: string) {
      const [, invoiceId, token] = /\/pay\/(\w+)\/(\w+)/.exec((await market.mails(recipient)).at(-1)!.body) ?? []
      return invoiceId && token ? { invoiceId, token } : null
    },
  }
}
