import { expect, test } from 'vitest'
import { priceInput } from '@/lib/pricing/price'
import { priceText } from './plan-summary'
import { pathPrices, trialText } from './price-words'

const paths = [{ path: '/research/', per_request: '0.05' }]

test('a price by path is never shown as adding to the price per request', () => {
  const price = priceInput.parse({ base: '100', per_request: '0.01', paths })
  expect(priceText(price)).toBe('$100.00 a month + $0.01 a request, with 1 price by path')
  expect(pathPrices(price)).toEqual(['For /research/, $0.05 a request instead'])
})

test('a plan that charges only for some paths is not called free, and a free one has no trial', () => {
  expect(priceText(priceInput.parse({ paths }))).toBe('Priced by path')
  expect(priceText(priceInput.parse({}))).toBe('Free')
  expect(trialText({ trial_days: 14, price: priceInput.parse({}) })).toBeNull()
})
