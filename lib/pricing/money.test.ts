import fc from 'fast-check'
import { expect, test } from 'vitest'
import { formatMoney, toDecimal, toMicros } from './money'
import { describePrice, isFree, priceInput } from './price'
import { type AmountKind, amountForForm, readTypedAmount } from './typed-amount'

const anyMicros = fc.oneof(
  fc.bigInt(0n, 10n ** 18n - 1n),
  fc.bigInt(0n, 999_999n).map((thousandths) => thousandths * 1000n),
)
const anyCurrency = fc.constantFrom('USD', 'JPY', 'KWD', 'EUR')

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
  fc.assert(survives, { seed: 1, numRuns: 300 })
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
