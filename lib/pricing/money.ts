import { data as currencyRecords } from 'currency-codes'
import { z } from 'zod'
import { fieldError } from '@/lib/platform/errors'

/** Money is held as whole millionths of the major unit, so that sums are exact. */
const DECIMALS = 6
const MICROS_PER_UNIT = 10n ** BigInt(DECIMALS)

/** Twelve digits before the point keep an amount within Postgres's bigint. */
const DECIMAL = /^\d{1,12}(?:\.\d{1,6})?$/

export interface Money {
  micros: bigint
  currency: string
}

export function isDecimal(text: string): boolean {
  return DECIMAL.test(text)
}

/** The digits of a currency's minor unit in ISO 4217: 2 for USD, 0 for JPY, 3 for KWD. */
// The package's own look-up goes through its whole list, and the gate names a price on every request.
const DECIMALS_BY_CURRENCY = new Map(currencyRecords.map(({ code, digits }) => [code, digits]))

export function currencyDecimals(currency: string): number {
  const decimals = DECIMALS_BY_CURRENCY.get(currency.toUpperCase())
  if (decimals === undefined) throw new RangeError(`${currency} is not an ISO 4217 currency`)
  return decimals
}

export function isCurrency(currency: string): boolean {
  return DECIMALS_BY_CURRENCY.has(currency.toUpperCase())
}

export function toMicros(decimal: string): bigint {
  if (!isDecimal(decimal)) throw new RangeError(`${decimal} is not a decimal amount`)
  return fromDecimal(decimal)
}

/** Reads back what `toDecimal` wrote, which may be below zero, or a sum that is longer than any input. */
export function fromDecimal(decimal: string): bigint {
  const [whole = '', fraction = ''] = decimal.split('.')
  return BigInt(whole + fraction.padEnd(DECIMALS, '0'))
}

/** With the currency's decimals, and more only where the amount has them: `2500.00`, `0.001`. */
export function toDecimal(micros: bigint, currency: string): string {
  const size = micros < 0n ? -micros : micros
  const digits = (size % MICROS_PER_UNIT).toString().padStart(DECIMALS, '0')
  const fraction = digits.replace(/0+$/, '').padEnd(currencyDecimals(currency), '0')
  return `${micros < 0n ? '-' : ''}${size / MICROS_PER_UNIT}${fraction && `.${fraction}`}`
}

/** A cent, a yen or a fils. */
export function minorUnitMicros(currency: string): bigint {
  return 10n ** BigInt(DECIMALS - currencyDecimals(currency))
}

/** `micros / divisor`, rounded half up to the minor unit. A credit rounds as the charge that it mirrors. */
export function roundToMinorUnit(micros: bigint, currency: string, divisor = 1n): bigint {
  if (micros < 0n) return -roundToMinorUnit(-micros, currency, divisor)
  const unit = minorUnitMicros(currency)
  return ((2n * micros + divisor * unit) / (2n * divisor * unit)) * unit
}

export function sumOf(amounts: readonly bigint[]): bigint {
  return amounts.reduce((sum, amount) => sum + amount, 0n)
}

export function least(first: bigint, ...others: bigint[]): bigint {
  return others.reduce((low, amount) => (amount < low ? amount : low), first)
}

export function atLeastZero(micros: bigint): bigint {
  return micros > 0n ? micros : 0n
}

/** Making one takes far longer than using it. */
const formats = new Map<string, Intl.NumberFormat>()

/** For people: `$2,500.00`, `€0.001`, `CHF 40.00`. It never rounds. */
export function formatMoney(decimal: string, currency: string): string {
  const format =
    formats.get(currency) ??
    new Intl.NumberFormat('en-US', {
      style: 'currency',
      currency,
      minimumFractionDigits: currencyDecimals(currency),
      maximumFractionDigits: DECIMALS,
    })
  formats.set(currency, format)
  return format.format(decimal as `${number}`)
}

export function formatMicros(micros: bigint, currency: string): string {
  return formatMoney(toDecimal(micros, currency), currency)
}

const BAD_AMOUNT = 'Use a decimal string such as "1250.00", with at most 12 digits before the point and 6 after it.'

export const amountField = z.string(BAD_AMOUNT).trim().regex(DECIMAL, BAD_AMOUNT)

export const currencyField = z
  .string()
  .trim()
  .toUpperCase()
  .refine(isCurrency, 'Use an ISO 4217 currency code, such as USD or EUR.')

/** An amount that changes hands, and so cannot be finer than the minor unit. A leading minus is kept. */
export function readPayable(field: string, decimal: string, currency: string): bigint {
  const micros = decimal.startsWith('-') ? -toMicros(decimal.slice(1)) : toMicros(decimal)
  if (micros === 0n) throw fieldError(field, 'Use an amount other than zero.')
  if (micros % minorUnitMicros(currency) === 0n) return micros
  const decimals = currencyDecimals(currency)
  throw fieldError(field, `${currency} has ${decimals === 0 ? 'no' : decimals} decimals.`)
}

export const signedAmountField = z
  .string(BAD_AMOUNT)
  .trim()
  .refine((text) => isDecimal(text.replace(/^-/, '')), BAD_AMOUNT)
