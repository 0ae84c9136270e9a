import { codes } from 'currency-codes'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { minorUnitMicros, sumOf, toMicros } from '@/lib/pricing/money'
import { type ChargeOrder, PaymentRefused } from '../provider'
import { collectableByStripe, fromStripeAmount, stripeUnitMicros, toStripeAmount } from './amounts'
import { itemsOf } from './invoice-items'

test.each([
  ['USD', '10.99', 1099],
  ['JPY', '100', 100],
  ['KRW', '500', 500],
  ['ISK', '5', 500],
  ['UGX', '5', 500],
  ['HUF', '180.45', 18_045],
  ['TWD', '800.45', 80_045],
  ['MGA', '500', 500],
  ['KWD', '5.120', 5120],
])('%s %s is sent as %i, and read back the same', (currency, decimal, amount) => {
  expect(toStripeAmount(toMicros(decimal), currency)).toBe(amount)
  expect(fromStripeAmount(amount, currency)).toBe(toMicros(decimal))
})

test.each([
  ['USD', '0.49', '0'],
  ['USD', '0.50', '0.50'],
  ['GBP', '0.30', '0.30'],
  ['JPY', '49', '0'],
  ['HUF', '174.99', '0'],
  ['MGA', '500.60', '500'],
  ['KWD', '5.124', '5.120'],
  ['LYD', '5.124', '5.124'],
])('of %s %s, %s is asked of a card', (currency, owed, asked) => {
  expect(collectableByStripe(toMicros(owed), currency)).toBe(toMicros(asked))
})

test('an amount is never rounded, sent with a guessed exponent, or sent with more digits than Stripe has', () => {
  expect(() => toStripeAmount(toMicros('5.124'), 'KWD')).toThrow(RangeError)
  for (const currency of ['IQD', 'LYD', 'CLF', 'UYI'])
    expect(() => toStripeAmount(1_000_000n, currency)).toThrow(PaymentRefused)
  expect(() => toStripeAmount(toMicros('10000000000'), 'USD')).toThrow(PaymentRefused)
})

test('in every currency, what is collectable is whole units of ours and loses less than one of Stripe', () => {
  for (const currency of codes()) {
    const owedMicros = 123_456_789n * minorUnitMicros(currency)
    const micros = collectableByStripe(owedMicros, currency)
    expect(micros % minorUnitMicros(currency), currency).toBe(0n)
    expect(owedMicros - micros, currency).toBeLessThan(stripeUnitMicros(currency))
  }
})

test('whatever the lines, at most 250 short items add up to the amount', () => {
  const line = fc.record({
    units: fc.bigInt(-50_000n, 900_000n),
    description: fc.constantFrom('A fee', '𝄞'.repeat(400), `a${'𝄞'.repeat(400)}`),
  })
  const lineLists = fc.oneof(fc.array(line, { minLength: 1 }), fc.array(line, { minLength: 248, maxLength: 253 }))
  const property = fc.property(fc.constantFrom('USD', 'JPY', 'ISK', 'MGA', 'KWD'), lineLists, (currency, given) => {
    const lines = given.map(({ units, description }) => ({
      description,
      period: null,
      amountMicros: units * minorUnitMicros(currency),
    }))
    const amountMicros = collectableByStripe(sumOf(lines.map((one) => one.amountMicros)), currency)
    fc.pre(amountMicros > 0n)
    const items = itemsOf({ lines, currency, amountMicros, invoiceNumber: 'INV-1' } as ChargeOrder)
    expect(items.reduce((sum, { amount }) => sum + amount, 0)).toBe(toStripeAmount(amountMicros, currency))
    expect(items.length).toBeLessThanOrEqual(250)
    expect(items.every(({ description }) => description.length <= 500 && encodeURIComponent(description))).toBe(true)
  })
  fc.assert(property, { seed: 7, numRuns: 100 })
})
