import { readText } from '@/components/forms/read'
import { fieldError } from '@/lib/platform/errors'
import { type AmountKind, readTypedAmount } from '@/lib/pricing/typed-amount'

const PERCENT = /^(\d{0,3})(?:([.,])(\d+))?\s*%?$/
const MAX_PERCENT_DECIMALS = 4
const MINUS = /^([^\d.,]*)[-−]/

function toAmount(name: string, text: string, currency: string, kind: AmountKind): string {
  const typed = readTypedAmount(text, currency, kind)
  if ('problem' in typed) throw fieldError(name, typed.problem)
  return typed.amount
}

/** Takes `$1,250.00` and `1 250,5 eur`, and gives the API's decimal string. Blank is undefined. */
export function readAmount(
  data: FormData,
  name: string,
  currency: string,
  kind: AmountKind = 'fee',
): string | undefined {
  const text = readText(data, name)
  if (MINUS.test(text)) throw fieldError(name, 'Enter an amount above zero.')
  return text ? toAmount(name, text, currency, kind) : undefined
}

/** For a field that must not be blank. */
export function requireAmount(data: FormData, name: string, currency: string, kind: AmountKind = 'fee'): string {
  const amount = readAmount(data, name, currency, kind)
  if (amount === undefined) throw fieldError(name, 'Enter an amount, such as 1,250.00.')
  return amount
}

/** Takes `19`, `19 %` and `7,7%`, and gives the API's decimal string. Blank is undefined. */
export function readPercent(data: FormData, name: string): string | undefined {
  const text = readText(data, name).normalize('NFKC')
  if (!text) return undefined
  const [, whole = '', mark, fraction = ''] = PERCENT.exec(text) ?? []
  const percent = `${Number(whole)}${mark ? `.${fraction}` : ''}`
  if (!(whole || fraction) || Number(percent) > 100)
    throw fieldError(name, 'Enter a percentage from 0 to 100, such as 19 or 8.875.')
  if (fraction.length > MAX_PERCENT_DECIMALS) throw fieldError(name, `Use at most ${MAX_PERCENT_DECIMALS} decimals.`)
  return percent
}
