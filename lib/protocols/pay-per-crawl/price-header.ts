import { isCurrency, isDecimal, type Money, toDecimal, toMicros } from '@/lib/pricing/money'

const PRICE = /^([a-z]{3})[ \t]+(\S+)$/i

/** `USD 0.02`. Null if it is anything else. Zeros past the sixth decimal say nothing, and are dropped. */
export function readPrice(header: string): Money | null {
  const [, code = '', written = ''] = PRICE.exec(header.trim()) ?? []
  const [currency, decimal] = [code.toUpperCase(), written.replace(/(?<=\.\d{6})0+$/, '')]
  return isDecimal(decimal) && isCurrency(currency) ? { currency, micros: toMicros(decimal) } : null
}

export function writePrice({ currency, micros }: Money): string {
  return `${currency} ${toDecimal(micros, currency)}`
}
