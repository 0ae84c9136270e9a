import { formatMicros, minorUnitMicros } from '@/lib/pricing/money'
import { PaymentRefused } from '../provider'

export const AIRPAY = 'airpay'

/** An amount is in hundredths in every currency, also in VND, which has none. */
const HUNDREDTH_MICROS = 10_000n
/** IDR has two decimals in ISO 4217, but AirPay's smallest amount is Rp 1. */
const WHOLE_UNITS_ONLY = ['IDR', 'VND']

export function airPayUnitMicros(currency: string): bigint {
  return WHOLE_UNITS_ONLY.includes(currency) ? 100n * HUNDREDTH_MICROS : minorUnitMicros(currency)
}

export function collectableByAirPay(micros: bigint, currency: string): bigint {
  return micros > 0n ? micros - (micros % airPayUnitMicros(currency)) : 0n
}

/** It never rounds. */
export function toAirPayAmount(micros: bigint, currency: string): number {
  if (micros <= 0n || micros % airPayUnitMicros(currency) !== 0n) {
    throw new RangeError(`AirPay cannot move exactly ${formatMicros(micros, currency)}.`)
  }
  const amount = micros / HUNDREDTH_MICROS
  if (amount > Number.MAX_SAFE_INTEGER) throw amountRefusal(micros, currency)
  return Number(amount)
}

export function fromAirPayAmount(amount: bigint): bigint {
  return amount * HUNDREDTH_MICROS
}

export function amountRefusal(micros: bigint, currency: string): PaymentRefused {
  return new PaymentRefused(`${formatMicros(micros, currency)} is more or less than AirPay takes in one payment.`)
}
