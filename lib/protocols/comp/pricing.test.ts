import { expect, it } from 'vitest'
import { priceInput } from '@/lib/pricing/price'
import { type Deal, pricingOf } from './pricing'

const DEARER = [{ path: '/deep/', per_request: '0.5' }]

it.each([
  [{}, null, [3, 0, 'month']],
  [{ base: '99.50', interval: 'year' }, null, [3, 99.5, 'year']],
  [{ per_request: '0.000125' }, null, [0, 0.000125, 'request']],
  [{ per_gb: '0.10' }, null, [5, 0.1, 'gb']],
  [{ per_request: '0.001', per_gb: '0.10' }, null, [5, 0.001, 'request']],
  [{ base: '2500', overage_per_1000: '5' }, 'overage', [5, 2500, 'month']],
  [{ base: '2500', overage_per_1000: '5' }, 'block', [3, 2500, 'month']],
  [{ paths: DEARER }, null, [5, undefined, undefined]],
  [{ base: '10', paths: DEARER }, null, [5, 10, 'month']],
])('the price %j, with %s past the quota, is never called simpler than it is', (price, on_exceed, expected) => {
  const deal = { price: priceInput.parse(price), terms: { quota: on_exceed && { on_exceed } } } as Deal
  const { pricetype, unitprice, unit } = pricingOf(deal)
  expect([pricetype, unitprice, unit]).toEqual(expected)
})
