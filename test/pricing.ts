import fc from 'fast-check'
import { toDecimal } from '@/lib/pricing/money'
import { priceInput } from '@/lib/pricing/price'
import type { Discount, Quota, Segment, Timeline } from '@/lib/pricing/timeline'

export const ANCHOR_MS = Date.parse('2030-01-31T12:00:00Z')

export function segmentOf(price: object, quota: Partial<Quota> | null = null, fields: Partial<Segment> = {}): Segment {
  return {
    startMs: ANCHOR_MS,
    planId: 'plan_a',
    planVersionId: 'ver_a',
    planName: 'Standard',
    price: priceInput.parse(price),
    quota: quota && { requests: 0, on_exceed: 'overage', roll_over: false, ...quota },
    isTrial: false,
    ...fields,
  }
}

export function timelineOf(segments: Segment[], fields: Partial<Timeline> = {}): Timeline {
  const [first, ...rest] = segments as [Segment, ...Segment[]]
  const { currency } = first.price
  return {
    anchorMs: ANCHOR_MS,
    endMs: null,
    currency,
    segments: [first, ...rest],
    discounts: [],
    rolledOver: {},
    ...fields,
  }
}

export function discountOf(fields: Partial<Discount>): Discount {
  const always = { firstMonth: 0, endMonth: Number.POSITIVE_INFINITY, planIds: [] }
  return { id: 'dsc_a', name: 'Launch', percentPpm: null, amountMicros: null, ...always, ...fields }
}

/** With no, two, three and four decimals. */
export const anyCurrency = fc.constantFrom('USD', 'JPY', 'KWD', 'CLF')

const anyAmount = (maxMicros: bigint) =>
  fc.oneof(fc.constant(0n), fc.bigInt(1n, 5000n), fc.bigInt(1n, maxMicros)).map((micros) => toDecimal(micros, 'USD'))

export function anySegment(currency: string, maxQuota = 100_000) {
  const price = fc.record({
    currency: fc.constant(currency),
    interval: fc.constantFrom('month', 'year'),
    base: anyAmount(10n ** 11n),
    overage_per_1000: anyAmount(10n ** 8n),
    per_request: anyAmount(10n ** 6n),
    per_gb: anyAmount(10n ** 8n),
  })
  const quota = fc.option(fc.record({ requests: fc.nat(maxQuota) }))
  return fc
    .tuple(price, quota, fc.constantFrom('plan_a', 'plan_b'))
    .map(([one, other, planId]) => segmentOf(one, other, { planId, planVersionId: `ver_of_${planId}` }))
}

export const anyDiscounts = fc
  .array(
    fc.tuple(
      fc.oneof(
        fc.record({ percentPpm: fc.integer({ min: 1, max: 1_000_000 }) }),
        fc.record({ amountMicros: fc.bigInt(1n, 5000n).map((units) => units * 1_000_000n) }),
      ),
      fc.constantFrom([], [], ['plan_a']),
    ),
    { maxLength: 3 },
  )
  .map((all) => all.map(([size, planIds], place) => discountOf({ id: `dsc_${place}`, planIds, ...size })))
