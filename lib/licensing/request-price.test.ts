import { expect, test } from 'vitest'
import { toDecimal } from '@/lib/pricing/money'
import { priceInput } from '@/lib/pricing/price'
import { readingsOf } from './path-readings'
import { compileRequestPrices } from './request-price'

const paths = { '/blog/': '0.02', '/blog/premium/': '0.50', '/free/': '0', '*.pdf': '0.10', '/café/': '0.30' }
const priceOf = compileRequestPrices(
  priceInput.parse({
    per_request: '0.01',
    paths: Object.entries(paths).map(([path, per_request]) => ({ path, per_request })),
  }),
)

test.each([
  ['/docs/a', '0.01', ''],
  ['/blog/a', '0.02', '/blog/'],
  ['/blog/premium', '0.50', '/blog/premium/'],
  ['/blog/premium/a', '0.50', '/blog/premium/'],
  ['/blog/premiums', '0.02', '/blog/'],
  ['/free/a', '0.00', '/free/'],
  ['/free/', '0.00', '/free/'],
  ['/docs/a.pdf', '0.10', '*.pdf'],
  ['/caf%C3%A9/a', '0.30', '/café/'],
])('%s costs %s, by the longest pattern that matches', (path, amount, pattern) => {
  const price = priceOf(readingsOf(path)!)
  expect([toDecimal(price.micros, 'USD'), price.path]).toEqual([amount, pattern])
})

test.each([
  ['/blog/PREMIUM/a', '0.50'],
  ['/blog/%70remium/a', '0.50'],
  ['/blog//premium/a', '0.50'],
  ['/free/../blog/premium/a', '0.50'],
  ['/free/..%2fblog/premium/a', '0.50'],
  ['/blog/premium;x/a', '0.50'],
  ['/docs/a.pdf/', '0.10'],
  ['/FREE/a', '0.01'],
])('no spelling gets a page for less: %s costs %s', (path, amount) => {
  expect(toDecimal(priceOf(readingsOf(path)!).micros, 'USD')).toBe(amount)
})
