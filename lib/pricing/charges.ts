import { DAY_MS } from '@/lib/platform/clock'
import { formatCount, type Line } from './line'
import { formatMicros, roundToMinorUnit, sumOf, toMicros } from './money'
import type { FeeSpan, Part, Segment, Timeline } from './timeline'

/** Billable requests that the gate admitted into one part, at one price. */
export interface Usage {
  partStartMs: number
  /** Empty for the plan's own price, and `ORIGIN_PRICED` for one that the origin named. */
  pricePath: string
  priceMicros: bigint
  requests: number
  bytes: number
}

export interface Charge extends Line, Pick<Segment, 'planId'> {}

export const BYTES_PER_GB = 1_000_000_000n
/** Stands in place of a pattern, none of which begins with a letter. */
export const ORIGIN_PRICED = 'origin'

export function requestsIn(usage: readonly Usage[]): number {
  return usage.reduce((sum, { requests }) => sum + requests, 0)
}

export function bytesIn(usage: readonly Usage[]): number {
  return usage.reduce((sum, { bytes }) => sum + bytes, 0)
}

export function pricesIn(usage: readonly Usage[]): bigint {
  return sumOf(usage.map(({ requests, priceMicros }) => BigInt(requests) * priceMicros))
}

export function overageOf({ includedRequests }: Part, requests: number): number {
  return includedRequests === null ? 0 : Math.max(0, requests - includedRequests)
}

export function feeCharge({ anchorMs, currency }: Timeline, { startMs, endMs, segment, whole }: FeeSpan): Charge {
  const unitMicros = toMicros(segment.price.base)
  const [spanMs, wholeMs] = [endMs - startMs, whole.endMs - whole.startMs]
  const days = formatCount(spanMs / DAY_MS)
  const share = spanMs === wholeMs ? 'in advance' : `for ${days} of its ${wholeMs / DAY_MS} days`
  return {
    // From the anchor, because a license's first fee can be invoiced before it starts.
    key: `base ${startMs - anchorMs}`,
    kind: 'base',
    planId: segment.planId,
    planVersionId: segment.planVersionId,
    description: `${segment.planName}: base fee`,
    detail: `${formatMicros(unitMicros, currency)} a ${segment.price.interval}, ${share}`,
    period: { startMs, endMs },
    quantity: 1,
    unitMicros,
    amountMicros: roundToMinorUnit(unitMicros * BigInt(spanMs), currency, BigInt(wholeMs)),
  }
}

type Metered = Pick<Charge, 'kind' | 'description' | 'detail' | 'quantity' | 'unitMicros'> & {
  rate?: string
  /** Where it is not the quantity times the unit. */
  sumMicros?: bigint
}

/** `usage` is all of the part's. */
export function usageCharges({ anchorMs, endMs, currency }: Timeline, part: Part, usage: readonly Usage[]): Charge[] {
  const { planId, planVersionId, planName } = part.segment
  const period = { startMs: part.startMs, endMs: Math.min(part.endMs, endMs ?? part.endMs) }
  const money = (micros: bigint): string => formatMicros(micros, currency)
  const byTerms = usage.filter(({ pricePath }) => pricePath !== ORIGIN_PRICED)
  return [
    ...quotaUse(part, usage, money),
    ...requestUse(byTerms, money),
    ...originUse(usage, money),
    ...byteUse(part, usage, money),
  ]
    .filter(
      ({ kind, quantity, unitMicros, sumMicros = unitMicros }) =>
        quantity > 0 && (sumMicros > 0n || kind === 'included'),
    )
    .map(({ rate = '', sumMicros, ...metered }) => ({
      ...metered,
      key: `${metered.kind} ${part.startMs - anchorMs} ${rate}`.trimEnd(),
      planId,
      planVersionId,
      description: `${planName}: ${metered.description}`,
      period,
      amountMicros: roundToMinorUnit(
        sumMicros ?? BigInt(metered.quantity) * metered.unitMicros,
        currency,
        metered.kind === 'bytes' ? BYTES_PER_GB : 1n,
      ),
    }))
}

type Money = (micros: bigint) => string

function quotaUse(part: Part, usage: readonly Usage[], money: Money): Metered[] {
  if (part.includedRequests === null) return []
  const [requests, included] = [requestsIn(usage), formatCount(part.includedRequests)]
  const over = overageOf(part, requests)
  const thousands = Math.ceil(over / 1000)
  const unitMicros = toMicros(part.segment.price.overage_per_1000)
  return [
    {
      kind: 'included',
      description: part.segment.isTrial ? 'requests in the trial' : 'requests within the quota',
      detail: `${formatCount(requests - over)} of ${included}`,
      quantity: requests - over,
      unitMicros: 0n,
    },
    {
      kind: 'overage',
      description: 'requests over the quota',
      detail: `${formatCount(requests)} less ${included} included is ${formatCount(over)}: ${formatCount(thousands)} × ${money(unitMicros)} for each started 1,000`,
      quantity: thousands,
      unitMicros,
    },
  ]
}

function requestUse(usage: readonly Usage[], money: Money): Metered[] {
  const rateOf = ({ priceMicros, pricePath }: Usage): string => `${priceMicros} ${pricePath}`
  return [...new Map(usage.map((row) => [rateOf(row), row]))]
    .toSorted(
      ([, one], [, other]) =>
        one.pricePath.localeCompare(other.pricePath, 'en') || Number(one.priceMicros - other.priceMicros),
    )
    .map(([rate, { pricePath, priceMicros }]) => {
      const quantity = requestsIn(usage.filter((row) => rateOf(row) === rate))
      return {
        kind: 'requests',
        rate,
        description: pricePath ? `requests for ${pricePath}` : 'requests',
        detail: `${formatCount(quantity)} × ${money(priceMicros)}`,
        quantity,
        unitMicros: priceMicros,
      }
    })
}

/** One line, rounded once: with a line for each price, a thousand pages at a fraction of a cent would round to nothing. */
function originUse(usage: readonly Usage[], money: Money): Metered[] {
  const rows = usage.filter(({ pricePath }) => pricePath === ORIGIN_PRICED)
  const [quantity, sumMicros] = [requestsIn(rows), pricesIn(rows)]
  if (quantity === 0) return []
  const description = 'requests at the site’s own prices'
  const detail = `${formatCount(quantity)} at the prices in crawler-charged, which add up to ${money(sumMicros)}`
  const unitMicros = sumMicros / BigInt(quantity)
  return [{ kind: 'requests', rate: ORIGIN_PRICED, description, detail, quantity, unitMicros, sumMicros }]
}

function byteUse({ segment }: Part, usage: readonly Usage[], money: Money): Metered[] {
  const quantity = bytesIn(usage)
  const unitMicros = toMicros(segment.price.per_gb)
  const detail = `${formatCount(quantity)} bytes at ${money(unitMicros)} a GB`
  return [{ kind: 'bytes', description: 'data transfer', detail, quantity, unitMicros }]
}
