import type { AirPayStandIn } from './airpay/stand-in'
import type { StandIn } from './stripe/stand-in'

type Mishap = 'error' | 'error_after' | 'lost_answer'

/** The provider's side of things, in the same words for each. Amounts are in the provider's units. */
export interface Rig {
  pay(pageUrl: string): Promise<unknown>
  /** Every payment and every refund so far. */
  taken(): number[]
  sentBack(): number[]
  /** The next such call meets a mishap, or is overtaken by `as`. */
  upset(call: 'open' | 'close' | 'refund', as: Mishap | (() => unknown)): void
  holdRefunds(isHeld: boolean): void
  settleRefund(id: string, status: 'succeeded' | 'failed'): void
  /** Drops any memory that would make a repeated call harmless. */
  forget(): void
  recover(): void
}

const amountsOf = (things: { amount: number }[]) => things.map(({ amount }) => amount)

export function stripeRig(stripe: StandIn): Rig {
  const routes = {
    open: 'POST /v1/checkout/sessions',
    close: 'POST /v1/checkout/sessions/:id/expire',
    refund: 'POST /v1/refunds',
  }
  return {
    pay: (url) => stripe.useCard(url),
    taken: () => amountsOf(stripe.payments()),
    sentBack: () => amountsOf(stripe.account.all('refund')),
    // The SDK itself tries once more after a lost answer.
    upset: (call, as) => stripe.fail(routes[call], { as, times: as === 'lost_answer' ? 2 : 1 }),
    holdRefunds(isHeld) {
      stripe.account.refundStatus = isHeld ? 'pending' : 'succeeded'
    },
    settleRefund: stripe.settleRefund,
    forget: stripe.forgetKeys,
    recover: stripe.recover,
  }
}

export function airPayRig(airpay: AirPayStandIn): Rig {
  const routes = {
    open: 'POST /v1/checkout',
    close: 'POST /v1/checkout/:id/cancel',
    refund: 'POST /v1/refund',
  } as const
  return {
    pay: (url) => airpay.pay(url),
    taken: () => amountsOf(airpay.payments()),
    sentBack: () => amountsOf(airpay.refunds()),
    upset: (call, as) => airpay.fail(routes[call], { as }),
    holdRefunds: (isHeld) => airpay.holdRefunds(isHeld),
    settleRefund: (id, status) => airpay.settleRefund(id, status),
    forget() {
      airpay.merchant.repeatedRefund = 'made_again'
    },
    recover: airpay.recover,
  }
}
