import fc from 'fast-check'
import { expect, test } from 'vitest'
import { DAY_MS } from '@/lib/platform/clock'
import { ANCHOR_MS, anyCurrency, anyDiscounts, anySegment, discountOf, segmentOf, timelineOf } from '@/test/pricing'
import { currencyDecimals, minorUnitMicros, toDecimal, toMicros } from './money'
import { priceMonth, totalOf } from './month'
import { periodOfMonth } from './periods'
import { quoteMonth } from './quote'
import { type Discount, partsOf, type Segment } from './timeline'

const SEEDED = { seed: 3, numRuns: 300 }
const anyUse = fc.record({ requests: fc.nat(10 ** 9), bytes: fc.nat().map((count) => count * 100_003) })
const anyPlan = anyCurrency.chain((currency) => anySegment(currency))
const QUOTA = { requests: 50_000 }

const totalFor = (plan: Segment, requests: number, bytes = 0, discounts: Discount[] = []) =>
  toDecimal(quoteMonth(plan, { requests, bytes }, discounts).totalMicros, plan.price.currency)

test.each([
  [{ base: '2500', overage_per_1000: '5' }, QUOTA, 62_300, 0, '2565.00'],
  [{ base: '2500', overage_per_1000: '5' }, QUOTA, 50_000, 0, '2500.00'],
  [{ base: '2500', overage_per_1000: '5' }, QUOTA, 50_001, 0, '2505.00'],
  [{ base: '2500', overage_per_1000: '5' }, null, 62_300, 0, '2500.00'],
  [{ per_request: '0.001', per_gb: '0.10' }, null, 1_000_000, 50e9, '1005.00'],
  [{ per_request: '0.001' }, null, 5, 0, '0.01'],
  [{ per_request: '0.001' }, null, 4, 0, '0.00'],
  // Each line is rounded, not their sum.
  [{ per_request: '0.005', per_gb: '0.005' }, null, 1, 1e9, '0.02'],
  [{ currency: 'JPY', base: '100', per_request: '0.5' }, null, 3, 0, '102'],
  [{ currency: 'KWD', per_request: '0.0005' }, null, 3, 0, '0.002'],
  [{ per_request: '0.000001' }, null, 10 ** 12, 0, '1000000.00'],
])('%j with quota %j costs, for %d requests and %d bytes, %s', (price, quota, requests, bytes, total) => {
  expect(totalFor(segmentOf(price, quota), requests, bytes)).toBe(total)
})

test('any month costs what the published formula says, worked out here in whole digits', () => {
  fc.assert(
    fc.property(anyPlan, anyUse, (plan, { requests, bytes }) => {
      const { currency, base, overage_per_1000, per_request, per_gb } = plan.price
      // Every line in units of 10^-15, rounded by looking at the first digit that is cut off.
      const cut = 15 - currencyDecimals(currency)
      const round = (exact: bigint) => {
        const digits = exact.toString().padStart(cut + 1, '0')
        return BigInt(digits.slice(0, -cut)) + (digits.at(-cut)! >= '5' ? 1n : 0n)
      }
      const over = plan.quota ? Math.max(0, requests - plan.quota.requests) : 0
      const times = (count: number, amount: string) => BigInt(count) * toMicros(amount)
      const exact = [
        times(1, base),
        times(Math.floor((over + 999) / 1000), overage_per_1000),
        times(requests, per_request),
      ]
      const minorUnits = [...exact.map((micros) => micros * 10n ** 9n), times(bytes, per_gb)].map(round)
      expect(quoteMonth(plan, { requests, bytes }).totalMicros).toBe(
        minorUnits.reduce((a, b) => a + b) * minorUnitMicros(currency),
      )
    }),
    SEEDED,
  )
})

test('lines are whole minor units that add up to the total, which discounts never raise or take below zero', () => {
  fc.assert(
    fc.property(anyPlan, anyUse, anyDiscounts, (plan, use, discounts) => {
      const { lines, totalMicros } = quoteMonth(plan, use, discounts)
      expect(lines.filter(({ amountMicros }) => amountMicros % minorUnitMicros(plan.price.currency) !== 0n)).toEqual([])
      expect(totalOf(lines)).toBe(totalMicros)
      expect(totalMicros).toBeGreaterThanOrEqual(0n)
      expect(totalMicros).toBeLessThanOrEqual(quoteMonth(plan, use).totalMicros)
    }),
    SEEDED,
  )
})

test('more use never costs less', () => {
  fc.assert(
    fc.property(anyPlan, anyUse, fc.nat(3000), anyDiscounts, (plan, use, more, discounts) => {
      const larger = { requests: use.requests + more, bytes: use.bytes + more }
      expect(quoteMonth(plan, larger, discounts).totalMicros).toBeGreaterThanOrEqual(
        quoteMonth(plan, use, discounts).totalMicros,
      )
    }),
    SEEDED,
  )
})

test('a month costs its quote, however its usage is split among nodes and batches', () => {
  fc.assert(
    fc.property(anyPlan, fc.array(anyUse, { maxLength: 6 }), anyDiscounts, (plan, pieces, discounts) => {
      const rate = { partStartMs: ANCHOR_MS, pricePath: '', priceMicros: toMicros(plan.price.per_request) }
      const rows = pieces.map((piece) => ({ ...rate, ...piece }))
      const sum = pieces.reduce((a, b) => ({ requests: a.requests + b.requests, bytes: a.bytes + b.bytes }), {
        requests: 0,
        bytes: 0,
      })
      expect(priceMonth(timelineOf([plan], { discounts }), 0, rows).totalMicros).toBe(
        quoteMonth(plan, sum, discounts).totalMicros,
      )
    }),
    SEEDED,
  )
})

test("a month's parts cover it exactly, and their shares of one quota add up to it", () => {
  const anyCuts = fc.uniqueArray(fc.integer({ min: 1, max: 70 * DAY_MS }), { maxLength: 6 })
  fc.assert(
    fc.property(anyCuts, fc.nat(10 ** 9), fc.nat(2), (cuts, requests, month) => {
      const starts = [0, ...cuts.toSorted((a, b) => a - b)]
      const timeline = timelineOf(
        starts.map((afterMs) => segmentOf({}, { requests }, { startMs: ANCHOR_MS + afterMs })),
      )
      const parts = partsOf(timeline, month)
      const { startMs, endMs } = periodOfMonth(ANCHOR_MS, month)
      expect([...parts.map((part) => part.startMs), endMs]).toEqual([startMs, ...parts.map((part) => part.endMs)])
      expect(parts.reduce((sum, part) => sum + part.quotaShare!, 0)).toBe(requests)
    }),
    SEEDED,
  )
})

test('an upgrade never lowers what the requests before it cost', () => {
  fc.assert(
    fc.property(
      anySegment('USD'),
      anySegment('USD'),
      fc.integer({ min: 1, max: 28 * DAY_MS - 1 }),
      fc.nat(200_000),
      (old, next, afterMs, requests) => {
        const usage = [
          { partStartMs: ANCHOR_MS, pricePath: '', priceMicros: toMicros(old.price.per_request), requests, bytes: 0 },
        ]
        const upgraded = timelineOf([old, { ...next, startMs: ANCHOR_MS + afterMs }])
        expect(priceMonth(upgraded, 0, usage).usageMicros).toBeGreaterThanOrEqual(
          priceMonth(timelineOf([old]), 0, usage).usageMicros,
        )
      },
    ),
    SEEDED,
  )
})

test("a price by path takes the plan's place, and its requests still count toward the quota", () => {
  const paths = [
    { path: '/data/', per_request: '0.50' },
    { path: '/free/', per_request: '0' },
  ]
  const plan = segmentOf({ per_request: '0.01', overage_per_1000: '3', paths }, { requests: 100 })
  const { lines } = quoteMonth(plan, { requests: 130, bytes: 0, requestsByPath: { '/data/': 10, '/free/': 20 } })
  expect(lines.map(({ description, amountMicros }) => `${description} ${toDecimal(amountMicros, 'USD')}`)).toEqual([
    'Standard: requests within the quota 0.00',
    'Standard: requests over the quota 3.00',
    'Standard: requests 1.00',
    'Standard: requests for /data/ 5.00',
  ])
})

test('percentages come off first, each from what is left, and a fixed amount then comes off whole', () => {
  const discounts = [{ amountMicros: toMicros('30') }, { percentPpm: 500_000 }, { percentPpm: 100_000 }].map(
    (size, place) => discountOf({ id: `d${place}`, ...size }),
  )
  expect(totalFor(segmentOf({ base: '200' }), 0, 0, discounts)).toBe('60.00')
  expect(totalFor(segmentOf({ base: '20' }), 0, 0, discounts)).toBe('0.00')
})

test('a discount for one plan leaves the rest of a month on another alone', () => {
  const premium = segmentOf({ base: '2800' }, null, { planId: 'plan_b', startMs: ANCHOR_MS + 14 * DAY_MS })
  const timeline = timelineOf([segmentOf({ base: '280' }), premium], {
    discounts: [discountOf({ percentPpm: 1_000_000, planIds: ['plan_a'] })],
  })
  expect(priceMonth(timeline, 0, []).totalMicros).toBe(toMicros('1400'))
})
