import type { Usage } from './charges'
import type { Line } from './line'
import { toMicros } from './money'
import { priceMonth } from './month'
import type { Price } from './price'
import type { Discount, Segment, Timeline } from './timeline'

export interface Expected {
  requests: number
  bytes: number
  /** Those of `requests` that go to a priced path, by its pattern. */
  requestsByPath?: Readonly<Record<string, number>>
}

export const MAX_QUOTED_REQUESTS = 1_000_000_000_000
export const MAX_QUOTED_BYTES = 9_000_000_000_000_000

export type Quoted = Pick<Segment, 'planId' | 'planVersionId' | 'planName' | 'price' | 'quota'>

/** The first month of a license that is not yet held, so a yearly fee is in it whole. Needs no server. */
export function quoteMonth(
  plan: Quoted,
  expected: Expected,
  discounts: readonly Discount[] = [],
): { lines: Line[]; totalMicros: bigint } {
  const timeline: Timeline = {
    anchorMs: 0,
    endMs: null,
    currency: plan.price.currency,
    segments: [{ ...plan, startMs: 0, isTrial: false }],
    discounts,
    rolledOver: {},
  }
  const { lines, totalMicros } = priceMonth(timeline, 0, usageOf(plan.price, expected))
  return { lines: lines.map((line) => ({ ...line, period: null })), totalMicros }
}

function usageOf(price: Price, { requests, bytes, requestsByPath = {} }: Expected): Usage[] {
  const byPath = price.paths.map(({ path, per_request }) => ({
    partStartMs: 0,
    pricePath: path,
    priceMicros: toMicros(per_request),
    requests: requestsByPath[path] ?? 0,
    bytes: 0,
  }))
  const elsewhere = byPath.reduce((left, row) => left - row.requests, requests)
  return [
    { partStartMs: 0, pricePath: '', priceMicros: toMicros(price.per_request), requests: elsewhere, bytes },
    ...byPath,
  ]
}
