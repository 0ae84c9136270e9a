import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { isFree } from '@/lib/pricing/price'
import { segmentAt, type Timeline } from '@/lib/pricing/timeline'
import { isRunningAt, monthlyFeeAt } from './monthly-fee'
import { loadStarted, type Started } from './started-licenses'

/** A customer that takes another license this near to the end of one has not left. */
export const SWITCH_DAYS = 31

export const OUTCOMES = ['left', 'switched', 'trial_lapsed', 'trial_converted', 'free_ended'] as const
export type Outcome = (typeof OUTCOMES)[number]

/** A moment at which a license stopped being paid for, a trial, or free. A change between paid plans is none. */
export interface Turn {
  atMs: number
  outcome: Outcome
  /** Of the time just before. */
  planName: string
  feeMicros: bigint
}

export interface LicenseHistory extends Started {
  turns: Turn[]
}

type Stage = 'none' | 'trial' | 'free' | 'paying'

export function stageAt(timeline: Timeline, atMs: number): Stage {
  if (!isRunningAt(timeline, atMs)) return 'none'
  const { isTrial, price } = segmentAt(timeline, atMs)
  return isTrial ? 'trial' : isFree(price) ? 'free' : 'paying'
}

/** Every license that has run since `sinceMs`, in all currencies. The terms are those that its invoices go by. */
export async function loadHistories(context: Context, sinceMs: number): Promise<LicenseHistory[]> {
  const nowMs = context.now()
  const rows = await loadStarted(context, sinceMs)
  const byCustomer = new Map<string, Started[]>()
  for (const row of rows) {
    const held = byCustomer.get(row.customerId) ?? []
    byCustomer.set(row.customerId, [...held, row])
  }
  return [...byCustomer.values()].flatMap((held) =>
    held.map((license) => ({ ...license, turns: turnsOf(license.timeline, held, nowMs) })),
  )
}

function turnsOf(timeline: Timeline, held: Started[], nowMs: number): Turn[] {
  const moments = new Set([...timeline.segments.map(({ startMs }) => startMs), timeline.endMs ?? timeline.anchorMs])
  return [...moments].flatMap((atMs): Turn[] => {
    const outcome = atMs <= nowMs && outcomeAt(timeline, held, atMs)
    if (!outcome) return []
    const { planName } = segmentAt(timeline, atMs - 1)
    return [{ atMs, outcome, planName, feeMicros: monthlyFeeAt(timeline, atMs - 1) }]
  })
}

function outcomeAt(timeline: Timeline, held: Started[], atMs: number): Outcome | null {
  const [before, after] = [stageAt(timeline, atMs - 1), stageAt(timeline, atMs)]
  if (before === after || before === 'none') return null
  if (before === 'trial') return after === 'paying' ? 'trial_converted' : 'trial_lapsed'
  if (before === 'free') return after === 'none' ? 'free_ended' : null
  return held.some((other) => takesOver(other.timeline, timeline, atMs)) ? 'switched' : 'left'
}

function takesOver(next: Timeline, old: Timeline, atMs: number): boolean {
  const isNear = next.anchorMs > old.anchorMs && Math.abs(next.anchorMs - atMs) <= SWITCH_DAYS * DAY_MS
  return isNear && stageAt(next, Math.max(atMs, next.anchorMs)) === 'paying'
}
