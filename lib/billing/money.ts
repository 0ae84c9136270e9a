import { code as currencyRecord } from 'currency-codes'
import { z } from 'zod'

/** Money is held as whole millionths of the major unit, so that sums are exact. */
const DECIMALS = 6
const MICROS_PER_UNIT = 10n ** BigInt(DECIMALS)

/** Twelve digits before the point keep an amount within Postgres's bigint. */
const DECIMAL = /^\d{1,12}(?:\.\d{1,6})?$/

export function isDecimal(text: string): boolean {
  return DECIMAL.test(text)
}

/** The digits of a currency's minor unit in ISO 4217: 2 for USD, 0 for JPY, 3 for KWD. */
export function currencyDecimals(currency: string): number {
  const record = currencyRecord(currency)
  if (!record) throw new RangeError(`${currency} is not an ISO 4217 currency`)
  return record.digits
}

export function isCurrency(currency: string): boolean {
  return currencyRecord(currency) !== undefined
}

export function toMicros(decimal: string): bigint {
  if (!isDecimal(decimal)) throw new RangeError(`${decimal} is not a decimal amount`)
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

/** For people: `$2,500.00`, `€0.001`, `CHF 40.00`. It never rounds. */
export function formatMoney(decimal: string, currency: string): string {
  const digits = { minimumFractionDigits: currencyDecimals(currency), maximumFractionDigits: DECIMALS }
  return new Intl.NumberFormat('en-US', { style: 'currency', currency, ...digits }).format(decimal as `${number}`)
}

const BAD_AMOUNT = 'Use a decimal string such as "1250.00", with at most 12 digits before the point and 6 after it.'

export const amountField = z.string(BAD_AMOUNT).trim().regex(DECIMAL, BAD_AMOUNT)

export const currencyField = z
  .string()
  .trim()
  .toUpperCase()
  .refine(isCurrency, 'Use an ISO 4217 currency code, such as USD or EUR.')
