import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkProperty } from '@/test/properties'
import { formatMoney, fromDecimal, readPayable, roundToMinorUnit, toDecimal, toMicros } from './money'
import { describePrice, isFree, priceInput } from './price'
import { type AmountKind, amountForForm, readTypedAmount } from './typed-amount'

const anyMicros = fc.oneof(
  fc.bigInt(0n, 10n ** 18n - 1n),
  fc.bigInt(0n, 999_999n).map((thousandths) => thousandths * 1000n),
)
/** From ISO 4217. Unicode's tables, and so `Intl`, give IQD none. */
const DECIMALS = { USD: 2, EUR: 2, INR: 2, JPY: 0, KRW: 0, KWD: 3, IQD: 3, CLF: 4 }
const anyCurrency = fc.constantFrom(...(Object.keys(DECIMALS) as (keyof typeof DECIMALS)[]))
const unitOf = (currency: keyof typeof DECIMALS) => 10n ** BigInt(6 - DECIMALS[currency])
/** Of every length, and often round. */
const anyCount = fc
  .tuple(fc.bigInt(1n, 10n ** 12n - 1n), fc.nat(11), fc.constantFrom(1n, 1n, 10n, 1000n))
  .map(([count, dropped, round]) => (count / 10n ** BigInt(dropped) / round) * round)
/** `Intl` reads a decimal string exactly. */
const exactly = (micros: bigint) => `${micros}e-6` as `${number}`

test.each([
  ['2500', 'USD', '2500.00'],
  ['0.001', 'USD', '0.001'],
  ['500', 'JPY', '500'],
  ['0.5', 'JPY', '0.5'],
  ['1.5', 'KWD', '1.500'],
  ['999999999999.999999', 'EUR', '999999999999.999999'],
])('%s %s is written %s', (given, currency, written) => {
  expect(toDecimal(toMicros(given), currency)).toBe(written)
})

test('no amount changes on its way through the API, a form or a page', () => {
  const survives = fc.property(
    anyMicros,
    anyCurrency,
    fc.constantFrom<AmountKind>('fee', 'rate'),
    (micros, currency, kind) => {
      const decimal = toDecimal(micros, currency)
      const typed = readTypedAmount(amountForForm(decimal), currency, kind)
      expect('amount' in typed ? toMicros(typed.amount) : typed).toBe(micros)
      expect(toMicros(formatMoney(decimal, currency).replace(/[^\d.]/g, ''))).toBe(micros)
    },
  )
  checkProperty(150, survives)
})

test('an amount is written as Intl writes it, and read back, also below zero', () => {
  const property = fc.property(anyMicros, fc.constantFrom(1n, -1n), anyCurrency, (size, sign, currency) => {
    const digits = { minimumFractionDigits: DECIMALS[currency], maximumFractionDigits: 6, useGrouping: false }
    const written = new Intl.NumberFormat('en-US', digits).format(exactly(sign * size))
    expect([toDecimal(sign * size, currency), fromDecimal(written)]).toEqual([written, sign * size])
  })
  checkProperty(150, property)
})

test('a share rounds to the nearest minor unit, a half away from zero, and only whole units can be paid', () => {
  const divisors = fc.oneof(fc.constantFrom(1n, 3n, 1000n, 10n ** 9n), fc.bigInt(1n, 2_678_400_000n))
  const property = fc.property(anyCount, anyCurrency, divisors, (units, currency, divisor) => {
    const unit = unitOf(currency)
    const [low, high] = [units * unit, (units + 1n) * unit]
    const half = (low + unit / 2n) * divisor
    const shares = [low * divisor, half - 1n, half, high * divisor - 1n]
    for (const sign of [1n, -1n]) {
      const rounded = shares.map((micros) => sign * roundToMinorUnit(sign * micros, currency, divisor))
      expect(rounded).toEqual([low, low, high, high])
    }
    if (high >= 10n ** 18n) return
    expect(readPayable('amount', toDecimal(-high, currency), currency)).toBe(-high)
    expect(() => readPayable('amount', toDecimal(low + unit / 10n, currency), currency)).toThrow('decimals')
  })
  checkProperty(150, property)
})

test('an amount typed as any country writes it is read rightly, or gets a question if it has one mark and three digits', () => {
  const locales = fc.constantFrom('en-US', 'en-IN', 'de-DE', 'de-CH', 'fr-FR', 'es-ES', 'ja-JP-u-nu-fullwide')
  const kinds = fc.constantFrom<AmountKind>('fee', 'rate')
  const property = fc.property(
    anyCount,
    anyCurrency,
    kinds,
    locales,
    fc.boolean(),
    (count, currency, kind, locale, isPadded) => {
      const micros = count * (kind === 'fee' ? unitOf(currency) : 1000n)
      const digits = { minimumFractionDigits: isPadded ? DECIMALS[currency] : 0, maximumFractionDigits: 6 }
      const figure = new Intl.NumberFormat(locale, digits).format(exactly(micros))
      const read = readTypedAmount(isPadded ? `${figure}\u00a0${currency.toLowerCase()}` : figure, currency, kind)
      if ('amount' in read) expect(toMicros(read.amount), figure).toBe(micros)
      else expect(figure.normalize('NFKC'), read.problem).toMatch(/^[1-9]\d{0,2}[.,]\d{3}$/)
    },
  )
  checkProperty(300, property)
})

test.each<[string, string, AmountKind, string]>([
  ['$1,250.00', 'USD', 'fee', '1250.00'],
  ['  usd 1 250 ', 'USD', 'fee', '1250'],
  ['US$ 40', 'USD', 'fee', '40'],
  ['$40', 'CAD', 'fee', '40'],
  ['1,250', 'USD', 'fee', '1250'],
  ['1.250', 'JPY', 'fee', '1250'],
  ['1.250,50 €', 'EUR', 'fee', '1250.50'],
  ['1\u202f250,5', 'EUR', 'fee', '1250.5'],
  ['CHF 1’250.50', 'CHF', 'fee', '1250.50'],
  ['₹1,25,000', 'INR', 'fee', '125000'],
  ['1.250.000', 'EUR', 'fee', '1250000'],
  ['12,5', 'EUR', 'fee', '12.5'],
  ['5.', 'USD', 'fee', '5'],
  ['0.001', 'USD', 'rate', '0.001'],
  ['0,001', 'EUR', 'rate', '0.001'],
  ['$.5', 'USD', 'rate', '0.5'],
  ['1250.125', 'USD', 'rate', '1250.125'],
  ['', 'USD', 'fee', '0'],
])('a form reads “%s” (%s %s) as %s', (typed, currency, kind, amount) => {
  expect(readTypedAmount(typed, currency, kind)).toEqual({ amount })
})

test.each<[string, string, AmountKind, string]>([
  ['1.250', 'EUR', 'fee', 'Do you mean 1250 or 1.2500?'],
  ['1,250', 'USD', 'rate', 'Do you mean 1250 or 1.2500?'],
  ['1,250', 'KWD', 'fee', 'Do you mean'],
  ['Rs.500', 'LKR', 'fee', 'Do you mean 500 or 0.500?'],
  ['€500', 'USD', 'fee', 'Is this in USD?'],
  ['2k', 'USD', 'fee', 'Remove “k”'],
  ['-5', 'USD', 'fee', 'negative'],
  ['1,2,3', 'USD', 'fee', 'Enter an amount'],
  ['12 5', 'USD', 'fee', 'Enter an amount'],
  ['1e3', 'USD', 'fee', 'Enter an amount'],
  ['0.0000001', 'USD', 'rate', '6 after it'],
  ['5', 'DOLLARS', 'fee', 'currency'],
])('a form does not guess at “%s” (%s %s)', (typed, currency, kind, problem) => {
  expect(readTypedAmount(typed, currency, kind)).toEqual({ problem: expect.stringContaining(problem) })
})

test('a price is free only if every part is zero', () => {
  expect(isFree(priceInput.parse({ base: '0.00' }))).toBe(true)
  const price = priceInput.parse({ currency: 'eur', per_gb: '0.000001' })
  expect(isFree(price)).toBe(false)
  expect(describePrice(price)).toEqual(['€0.000001 a GB'])
})
