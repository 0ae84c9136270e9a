import type Stripe from 'stripe'

type ErrorBody = Pick<Stripe.StripeRawError, 'type' | 'code' | 'decline_code' | 'param'>

/** An answer in the shape of Stripe's errors. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly fields: ErrorBody = {},
  ) {
    super(message)
  }

  get body(): { error: Stripe.StripeRawError } {
    return { error: { type: 'invalid_request_error', message: this.message, ...this.fields } }
  }
}

export function invalid(message: string, fields?: ErrorBody): Refusal {
  return new Refusal(400, message, fields)
}

export function missing(kind: string, id: string, param?: string): Refusal {
  return new Refusal(param ? 400 : 404, `No such ${kind}: '${id}'`, { code: 'resource_missing', param: param ?? 'id' })
}

// Kept apart from the product's table, so that a mistake there is not repeated here.
const CURRENCIES = 'usd eur gbp chf cad aud sek sgd inr jpy krw isk ugx huf twd mga kwd bhd'.split(' ')
const MULTIPLES: Record<string, number> = { isk: 100, ugx: 100, kwd: 10, bhd: 10 }
/** Stripe documents eight digits in one place and twelve in another. This is the stricter. */
const MAX_AMOUNT = 99_999_999

export function checkCurrency(currency: string, param = 'currency'): void {
  if (!CURRENCIES.includes(currency)) throw invalid(`Invalid currency: ${currency}.`, { param })
}

export function checkUnit(amount: number, currency: string): void {
  const multiple = MULTIPLES[currency] ?? 1
  if (amount % multiple !== 0) {
    throw invalid(`Amounts in ${currency} must be evenly divisible by ${multiple}.`, { param: 'amount' })
  }
}

export function checkChargeable(amount: number, currency: string, minimum = 1): void {
  checkUnit(amount, currency)
  if (amount < minimum) throw invalid(`The amount must be at least ${minimum}.`, { code: 'amount_too_small' })
  if (amount > MAX_AMOUNT) throw invalid(`The amount must be at most ${MAX_AMOUNT}.`, { code: 'amount_too_large' })
}
