import type { Period } from './periods'
import type { Segment } from './timeline'

export const LINE_KINDS = ['base', 'included', 'overage', 'requests', 'bytes', 'discount', 'top_up', 'prepaid'] as const
export type LineKind = (typeof LINE_KINDS)[number]

/** One row of a quote or an invoice. */
export interface Line extends Pick<Segment, 'planVersionId'> {
  /** Names the same charge each time its month is priced. */
  key: string
  kind: LineKind
  description: string
  /** The arithmetic, in words. */
  detail: string
  period: Period | null
  /** Requests, bytes or started thousands, by kind; otherwise 1. */
  quantity: number
  /** For bytes, the price of a GB. For requests that the origin priced, their mean price. */
  unitMicros: bigint
  /** A whole number of minor units. */
  amountMicros: bigint
}

/** The ids of the loyalty programme's discounts begin with this, so that a stored line still says whose it is. */
export const LOYALTY_ID_PREFIX = 'loy'

export function isLoyaltyDiscount({ id }: { id: string }): boolean {
  return id.startsWith(`${LOYALTY_ID_PREFIX}_`)
}

export function isLoyaltyLine({ key }: Pick<Line, 'key'>): boolean {
  return key.startsWith(`discount ${LOYALTY_ID_PREFIX}_`)
}

const COUNT_FORMAT = new Intl.NumberFormat('en-US', { maximumFractionDigits: 4 })

export function formatCount(count: number): string {
  return COUNT_FORMAT.format(count)
}
