import { randomBytes } from 'node:crypto'
import {
  type CheckoutRequest,
  type Currency,
  checkAmount,
  checkoutRequest,
  localesIn,
  methodsIn,
  type RefundRequest,
  Refusal,
  read,
  refundRequest,
} from './rules'

interface Made {
  id: string
  createdMs: number
  updatedMs: number
}

export interface Checkout extends CheckoutRequest, Made {
  url: string
  status: 'active' | 'expired' | 'cancelled' | 'successful' | 'settled'
  payment_method?: string
}

export interface Refund extends RefundRequest, Made {
  status: 'pending' | 'successful' | 'failed'
}

/** One merchant with one store, and its money. */
export class Merchant {
  readonly id = 'sample-merchant'
  readonly storeId = 'sample-store'
  readonly checkouts: Checkout[] = []
  readonly refunds: Refund[] = []
  url = ''
  holdsRefunds = false
  /** The guide does not say what a refund's reference does when it comes again. */
  repeatedRefund: 'refused' | 'made_again' = 'refused'

  constructor(
    readonly currency: Currency,
    private readonly now: () => number,
    private readonly onPaid: (checkout: Checkout) => void,
  ) {}

  create(body: unknown): Checkout {
    const request = read(checkoutRequest, body)
    const { amount, currency, locale, items, allowed_payment_method: methods = [] } = request
    if (request.merchant_ext_id !== this.id) throw new Refusal(404, 'invalid_merchant')
    if (request.store_ext_id !== this.storeId) throw new Refusal(404, 'invalid_store')
    if (currency !== this.currency) throw new Refusal(400, 'invalid_mandatory_parameter', 'currency')
    if (locale && !localesIn(this.currency).includes(locale)) throw new Refusal(400, 'invalid_parameter', 'locale')
    if (methods.some((method) => !methodsIn(this.currency).includes(method))) {
      throw new Refusal(400, 'payment_method_unsupported')
    }
    checkAmount(amount, this.currency)
    if (items && items.reduce((sum, { price, quantity }) => sum + price * quantity, 0) !== amount) {
      throw new Refusal(400, 'invalid_total_amount')
    }
    if (this.checkouts.some(({ reference_id }) => reference_id === request.reference_id)) {
      throw new Refusal(409, 'duplicate_reference_id')
    }
    const url = `${this.url}/u/pay_checkout?type=start&token=${randomBytes(12).toString('hex')}`
    const checkout: Checkout = { ...request, ...this.stamp(), url, status: 'active' }
    this.checkouts.push(checkout)
    return checkout
  }

  checkout(idOrUrl: string): Checkout {
    const checkout = this.checkouts.find(({ id, url }) => id === idOrUrl || url === idOrUrl)
    if (!checkout) throw new Refusal(404, 'invalid_checkout_id')
    if (checkout.status === 'active' && this.now() >= expiryMsOf(checkout)) checkout.status = 'expired'
    return checkout
  }

  cancel(id: string): Checkout {
    return Object.assign(this.active(id), { status: 'cancelled', updatedMs: this.now() })
  }

  methodsOf(checkout: Checkout): string[] {
    return checkout.allowed_payment_method ?? methodsIn(this.currency)
  }

  pay(idOrUrl: string, method: string): Checkout {
    const checkout = this.active(idOrUrl)
    if (!this.methodsOf(checkout).includes(method)) throw new Refusal(400, 'payment_method_unsupported')
    return this.receive(checkout, method)
  }

  receive(checkout: Checkout, method: string): Checkout {
    Object.assign(checkout, { status: 'successful', payment_method: method, updatedMs: this.now() })
    this.onPaid(checkout)
    return checkout
  }

  createRefund(body: unknown): Refund {
    const request = read(refundRequest, body)
    const earlier = this.refunds.find(({ refund_reference_id }) => refund_reference_id === request.refund_reference_id)
    if (earlier && this.repeatedRefund === 'refused') throw new Refusal(409, 'duplicate_reference_id')
    const checkout = this.checkout(request.original_checkout_id)
    if (!isPaid(checkout)) throw new Refusal(400, 'invalid_parameter', 'The checkout has not been paid')
    checkAmount(request.amount, this.currency)
    const others = this.refunds.filter((one) => one.original_checkout_id === checkout.id && one.status !== 'failed')
    if (others.reduce((sum, { amount }) => sum + amount, request.amount) > checkout.amount) {
      throw new Refusal(400, 'invalid_amount', 'The refunds would exceed the payment')
    }
    if (others.some(({ status }) => status === 'pending')) {
      throw new Refusal(400, 'invalid_parameter', 'Another refund of this checkout is pending')
    }
    const refund: Refund = { ...request, ...this.stamp(), status: this.holdsRefunds ? 'pending' : 'successful' }
    this.refunds.push(refund)
    return refund
  }

  refund(id: string): Refund {
    const refund = this.refunds.find((one) => one.id === id)
    if (!refund) throw new Refusal(404, 'invalid_refund_id')
    return refund
  }

  private active(idOrUrl: string): Checkout {
    const checkout = this.checkout(idOrUrl)
    if (checkout.status !== 'active') throw new Refusal(400, 'invalid_parameter', `The checkout is ${checkout.status}`)
    return checkout
  }

  private stamp(): Made {
    return { id: `AIRPAY-${randomBytes(18).toString('base64url')}`, createdMs: this.now(), updatedMs: this.now() }
  }
}

export const expiryMsOf = ({ createdMs, validity_period }: Checkout) => createdMs + validity_period * 1000
export const isPaid = ({ status }: Checkout) => status === 'successful' || status === 'settled'
