import { currencyDecimals, formatMicros, minorUnitMicros, toMicros } from '@/lib/pricing/money'
import { PaymentRefused } from '../provider'

// From https://docs.stripe.com/currencies. Stripe's exponents are not ISO 4217's.

interface Unit {
  /** The digits after the point in an API amount. */
  exponent: number
  /** What is charged or refunded must be a multiple of this. */
  multiple: number
}

const SPECIAL_UNITS: [string, Unit][] = [
  // MGA has two decimals in ISO 4217.
  ['BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF VND VUV XAF XOF XPF', { exponent: 0, multiple: 1 }],
  // Stripe also lists UGX with the above, but its rule for charges is this one. HUF and TWD are special only in payouts.
  ['ISK UGX', { exponent: 2, multiple: 100 }],
  ['BHD JOD KWD OMR TND', { exponent: 3, multiple: 10 }],
]

/** These hold where the account is paid out in the same currency. Otherwise Stripe converts, and may want more. */
const MINIMUMS: [string, string][] = [
  ['GBP', '0.30'],
  ['ARS AUD BRL CAD CHF COP EUR IDR ILS INR NZD PHP RUB SGD USD ZAR', '0.50'],
  ['AED MYR PLN RON', '2'],
  ['DKK', '2.50'],
  ['NOK SEK', '3'],
  ['HKD', '4'],
  ['MXN THB', '10'],
  ['CZK', '15'],
  ['JPY KRW', '50'],
  ['HUF', '175'],
]

/** In API units. Some cards and accounts allow fewer digits, which only Stripe can tell. */
const MAX_AMOUNT = 999_999_999_999n

function lookUp<Value>(table: [string, Value][], currency: string): Value | undefined {
  return table.find(([currencies]) => currencies.split(' ').includes(currency))?.[1]
}

/** Null where we could only guess: a wrong exponent would charge ten or a hundred times too much. */
function unitOf(currency: string): Unit | null {
  return lookUp(SPECIAL_UNITS, currency) ?? (currencyDecimals(currency) === 2 ? { exponent: 2, multiple: 1 } : null)
}

/** What 1 in an API amount is worth. */
function apiUnitMicros(currency: string): bigint {
  const unit = unitOf(currency)
  if (!unit) throw refusalOf('currency', 0n, currency)
  return 10n ** BigInt(6 - unit.exponent)
}

export function stripeUnitMicros(currency: string): bigint {
  const unit = unitOf(currency)
  return unit ? apiUnitMicros(currency) * BigInt(unit.multiple) : minorUnitMicros(currency)
}

export function collectableByStripe(micros: bigint, currency: string): bigint {
  const wholeMicros = micros - (micros % stripeUnitMicros(currency))
  return wholeMicros < toMicros(lookUp(MINIMUMS, currency) ?? '0') ? 0n : wholeMicros
}

/** For a line of an invoice: a fraction that Stripe has no digit for is cut off. */
export function toLineAmount(micros: bigint, currency: string): number {
  const amount = micros / apiUnitMicros(currency)
  if (amount > MAX_AMOUNT || amount < -MAX_AMOUNT) throw refusalOf('too_large', micros, currency)
  return Number(amount)
}

/** For money that moves. It never rounds. */
export function toStripeAmount(micros: bigint, currency: string): number {
  if (micros % stripeUnitMicros(currency) !== 0n) {
    throw new RangeError(`Stripe cannot move exactly ${formatMicros(micros, currency)}.`)
  }
  return toLineAmount(micros, currency)
}

export function fromStripeAmount(amount: number, currency: string): bigint {
  return BigInt(amount) * apiUnitMicros(currency)
}

export type Objection = 'currency' | 'too_large' | 'too_small'

export function refusalOf(objection: Objection, micros: bigint, currency: string): PaymentRefused {
  if (objection === 'currency') return new PaymentRefused(`Stripe takes no payments in ${currency} for this publisher.`)
  const size = objection === 'too_large' ? 'more' : 'less'
  return new PaymentRefused(`${formatMicros(micros, currency)} is ${size} than Stripe can charge to a card.`)
}
