import { currencyDecimals, isCurrency, isDecimal } from './money'

/** A decimal string for the API, or what to show beside the field. */
export type TypedAmount = { amount: string } | { problem: string }

/** A `fee` is paid as it stands, in whole cents. A `rate` is multiplied first, so three decimals are no surprise. */
export type AmountKind = 'fee' | 'rate'

const MAX_LENGTH = 40
const UNREADABLE = { problem: 'Enter an amount, such as 1,250.00.' }
const ONE_MARK_THEN_THREE_DIGITS = /^([1-9]\d{0,2})([.,])(\d{3})$/
/** In threes, or in the twos and a three of lakhs and crores. */
const GROUPED = /^[1-9]\d{0,2}([., '])(?:\d{3}\1)*\d{3}$|^[1-9]\d?,(?:\d{2},)+\d{3}$/

/** Reads money as people type it: `$1,250.00`, ` 1 250,5 eur `, `.5`. A blank is zero. */
export function readTypedAmount(typed: string, currency: string, kind: AmountKind): TypedAmount {
  const text = typed.normalize('NFKC').replace(/\s+/g, ' ').replace(/’/g, "'").trim()
  if (text === '') return { amount: '0' }
  if (text.length > MAX_LENGTH) return UNREADABLE
  if (/^\D*[-−(]/.test(text)) return { problem: 'A price cannot be negative.' }

  const [, before = '', figure, after = ''] = /^([^\d.,]*)([\d.,](?:[\d., ']*\d)?)\.?([^\d.,]*)$/.exec(text) ?? []
  if (figure === undefined) return UNREADABLE
  const code = currency.trim().toUpperCase()
  if (!isCurrency(code)) return { problem: 'Choose the currency first.' }
  const strange = [before, after].map((sign) => sign.trim()).find((sign) => !standsFor(sign, code))
  if (strange) return { problem: `Is this in ${code}? Remove “${strange}”, or change the currency.` }

  // In `Rs.500` the dot may end an abbreviation.
  if (/\p{L}$/u.test(before) && /^\.\d+$/.test(figure)) {
    return { problem: `Do you mean ${figure.slice(1)} or 0${figure}? Write it one of those ways.` }
  }
  const question = ambiguity(figure, code, kind)
  if (question) return { problem: question }
  const amount = plainDecimal(figure)
  if (amount === null) return UNREADABLE
  return isDecimal(amount) ? { amount } : { problem: 'Use at most 12 digits before the point and 6 after it.' }
}

/** A stored amount, written so that `readTypedAmount` takes it back without a question. */
export function amountForForm(decimal: string): string {
  return ONE_MARK_THEN_THREE_DIGITS.test(decimal) ? `${decimal}0` : decimal
}

function standsFor(sign: string, currency: string): boolean {
  const symbols = (['symbol', 'narrowSymbol'] as const).map((currencyDisplay) => {
    const parts = new Intl.NumberFormat('en-US', { style: 'currency', currency, currencyDisplay }).formatToParts(1)
    return parts.find((part) => part.type === 'currency')?.value.toUpperCase()
  })
  const spellings = symbols.flatMap((symbol) => [symbol, `${currency}${symbol}`, `${currency.slice(0, 2)}${symbol}`])
  return ['', currency, ...spellings].includes(sign.toUpperCase().replaceAll(' ', ''))
}

function ambiguity(figure: string, currency: string, kind: AmountKind): string | null {
  const [, whole, mark, rest] = ONE_MARK_THEN_THREE_DIGITS.exec(figure) ?? []
  if (mark === undefined) return null
  const decimals = currencyDecimals(currency)
  const isThousands = kind === 'fee' && (decimals === 0 || (mark === ',' && decimals < 3))
  return isThousands ? null : `Do you mean ${whole}${rest} or ${whole}.${rest}0? Write it one of those ways.`
}

function plainDecimal(figure: string): string | null {
  const digitsOf = (text: string): string => text.replace(/\D/g, '')
  if (/^\d+$/.test(figure) || GROUPED.test(figure)) return digitsOf(figure)
  const [, whole = '', mark, fraction] = /^(.*)([.,])(\d+)$/.exec(figure) ?? []
  if (mark === undefined || whole.includes(mark)) return null
  return /^\d*$/.test(whole) || GROUPED.test(whole) ? `${digitsOf(whole) || '0'}.${fraction}` : null
}
