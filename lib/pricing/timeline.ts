import { toMicros } from './money'
import { feePeriodAt, monthAt, type Period, periodOfMonth } from './periods'
import type { Price } from './price'

// An alias, because Prisma takes no interface as JSON.
export type Quota = {
  requests: number
  on_exceed: 'block' | 'overage'
  roll_over: boolean
}

/** What a license costs from `startMs` until the next segment begins. */
export interface Segment {
  startMs: number
  planId: string
  planVersionId: string
  planName: string
  price: Price
  quota: Quota | null
  isTrial: boolean
}

/** Either a percentage, or an amount a month. */
export interface Discount {
  id: string
  name: string
  percentPpm: number | null
  amountMicros: bigint | null
  firstMonth: number
  /** The first month without it. */
  endMonth: number
  /** Empty means every plan. */
  planIds: readonly string[]
}

/** All that decides what a license's requests cost. The gate, the invoice and the quote each read one of these. */
export interface Timeline<Terms extends Segment = Segment> {
  anchorMs: number
  /** When the license ended, or will. */
  endMs: number | null
  currency: string
  /** In order. The first begins at the anchor. */
  segments: readonly [Terms, ...Terms[]]
  discounts: readonly Discount[]
  /** By month, the unused requests that it passed on to the next when it was closed. */
  rolledOver: Readonly<Record<number, number>>
}

/** As much of one month as one segment covers. */
export interface Part<Terms extends Segment = Segment> extends Period {
  month: number
  segment: Terms
  /** Its share, by time, of the quota and of what rolled over. Null without a quota. */
  quotaShare: number | null
  /** What it may use before overage. That is its share, unless it was cut short by something that must add none. */
  includedRequests: number | null
}

/** What one base fee, or its share, pays for. */
export interface FeeSpan extends Period {
  segment: Segment
  /** The month or year that the whole fee would pay for. */
  whole: Period
}

export function segmentAt<Terms extends Segment>({ segments }: Timeline<Terms>, atMs: number): Terms {
  return segments.findLast(({ startMs }) => startMs <= atMs) ?? segments[0]
}

export function partAt<Terms extends Segment>(timeline: Timeline<Terms>, atMs: number): Part<Terms> {
  const month = monthAt(timeline.anchorMs, atMs)
  const whole = periodOfMonth(timeline.anchorMs, month)
  const segment = segmentAt(timeline, atMs)
  const next = timeline.segments.find(({ startMs }) => startMs > segment.startMs)
  const startMs = Math.max(whole.startMs, segment.startMs)
  const endMs = Math.min(whole.endMs, next?.startMs ?? whole.endMs)
  const allowance = segment.quota && BigInt(segment.quota.requests + (timeline.rolledOver[month - 1] ?? 0))
  // Counted from the month's start, so that the shares of one quota add up to it.
  const upTo = (timeMs: number): number =>
    Number(((allowance ?? 0n) * BigInt(timeMs - whole.startMs)) / BigInt(whole.endMs - whole.startMs))
  const shareUntil = (timeMs: number): number | null => (allowance === null ? null : upTo(timeMs) - upTo(startMs))
  const includedRequests = shareUntil(next && keepsItsQuota(segment, next) ? whole.endMs : endMs)
  return { startMs, endMs, month, segment, quotaShare: shareUntil(endMs), includedRequests }
}

/** A quota that refuses requests has no overage to prorate, and the publisher's overrides are not the lab's doing. */
function keepsItsQuota({ isTrial, quota, planVersionId }: Segment, next: Segment): boolean {
  return !isTrial && (quota?.on_exceed === 'block' || next.planVersionId === planVersionId)
}

/** Empty for a month after the license's end. A part in which the license ends keeps its whole share of the quota. */
export function partsOf<Terms extends Segment>(timeline: Timeline<Terms>, month: number): Part<Terms>[] {
  const { startMs, endMs } = periodOfMonth(timeline.anchorMs, month)
  const later = timeline.segments.map((segment) => segment.startMs).filter((atMs) => atMs > startMs && atMs < endMs)
  return [startMs, ...later].filter((atMs) => hasBegunBy(timeline, atMs)).map((atMs) => partAt(timeline, atMs))
}

/** The month in which the license ends; infinite while it has no end. */
export function lastMonthOf({ anchorMs, endMs }: Timeline): number {
  return endMs === null ? Number.POSITIVE_INFINITY : monthAt(anchorMs, endMs - 1)
}

/** `nowMs`, or the license's last moment if it has ended. */
export function runningAtMs({ anchorMs, endMs }: Timeline, nowMs: number): number {
  return Math.max(anchorMs, endMs === null ? nowMs : Math.min(nowMs, endMs - 1))
}

/** The fees whose time begins in `month`. Ending a license early shortens none of them. */
export function feeSpansOf(timeline: Timeline, month: number): FeeSpan[] {
  return partsOf(timeline, month).flatMap(({ startMs, segment }) => {
    if (toMicros(segment.price.base) === 0n) return []
    const whole = feePeriodAt(timeline.anchorMs, segment.price.interval, startMs)
    if (startMs > whole.startMs && hasSameFee(segmentAt(timeline, startMs - 1), segment)) return []
    const next = timeline.segments.find((other) => other.startMs > startMs && !hasSameFee(other, segment))
    return [{ startMs, endMs: Math.min(whole.endMs, next?.startMs ?? whole.endMs), segment, whole }]
  })
}

/** When what is running at `atMs` runs out: a trial, a prepaid year, or else the month. */
export function periodEndAt(timeline: Timeline, atMs: number): number {
  const { price, isTrial } = segmentAt(timeline, atMs)
  const afterTrial = isTrial && timeline.segments.find((segment) => segment.startMs > atMs && !segment.isTrial)
  if (afterTrial) return afterTrial.startMs
  return feePeriodAt(timeline.anchorMs, toMicros(price.base) > 0n ? price.interval : 'month', atMs).endMs
}

function hasBegunBy({ anchorMs, endMs }: Timeline, atMs: number): boolean {
  return endMs === null || atMs < endMs || atMs === anchorMs
}

function hasSameFee(one: Segment, other: Segment): boolean {
  return (
    one.planId === other.planId && one.price.base === other.price.base && one.price.interval === other.price.interval
  )
}
