import { WayleaveError } from '@/lib/platform/errors'
import { fromDecimal, minorUnitMicros, roundToMinorUnit } from '@/lib/pricing/money'

/** UCP counts in ISO 4217's minor units, as JSON numbers. */
export function toMinorUnits(amount: string | bigint, currency: string): number {
  const micros = typeof amount === 'string' ? fromDecimal(amount) : amount
  const units = Number(roundToMinorUnit(micros, currency) / minorUnitMicros(currency))
  if (!Number.isSafeInteger(units)) throw new WayleaveError('conflict', 'This amount is too large for UCP to carry.')
  return units
}
