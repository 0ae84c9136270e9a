import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { atLeastZero, least, sumOf } from '@/lib/pricing/money'
import type { Period } from '@/lib/pricing/periods'
import { amountsOf, type Sums } from './figures'
import { type LicenseHistory, loadHistories, type Turn } from './histories'
import { newFeeReader } from './monthly-fee'
import { monthsIn, periodOf } from './months'
import { readReportQuery, type Scope, scopeOf, scopeQuery, scopeView } from './scope'

const movement = z.object({
  opening: z.string(),
  new: z.string(),
  expansion: z.string(),
  contraction: z.string().describe('Below zero.'),
  lost: z.string().describe('Below zero: the fees of paying licenses that left.'),
  closing: z.string().describe("The sum of the other five: at the month's end, or now in the running month."),
})
const MOVEMENT = movement.keyof().options
type Movement = Sums<(typeof MOVEMENT)[number]>

export const recurringView = scopeView.extend({
  data: z.array(
    z.object({ month: z.string(), ...movement.shape, licenses: z.int().describe('Those with a fee at the close.') }),
  ),
})
export type RecurringView = z.output<typeof recurringView>

export async function historiesIn(context: Context, scope: Scope): Promise<LicenseHistory[]> {
  const histories = await loadHistories(context, periodOf(scope).startMs)
  return histories.filter(({ timeline }) => timeline.currency === scope.currency)
}

export function turnsIn({ turns }: LicenseHistory, { startMs, endMs }: Period): Turn[] {
  return turns.filter(({ atMs }) => startMs <= atMs && atMs < endMs)
}

/** Monthly recurring revenue, and what moved it in each month. */
export async function recurringRevenue(context: Context, input?: unknown): Promise<RecurringView> {
  const scope = await scopeOf(context, readReportQuery(context, scopeQuery, input))
  const histories = await historiesIn(context, scope)
  const nowMs = context.now()
  const months = monthsIn(scope).map((month) => ({ month, period: periodOf({ from: month, to: month }) }))
  const closes = [periodOf(scope).startMs - 1, ...months.map(({ period }) => Math.min(period.endMs - 1, nowMs))]
  const feeAt = newFeeReader()
  const licenses = histories.map((history) => ({ history, fees: closes.map((atMs) => feeAt(history.timeline, atMs)) }))

  const data = months.map(({ month, period }, place) => {
    const moves = licenses
      .filter(({ history }) => history.timeline.anchorMs < period.endMs)
      .map(({ history, fees }) => movementOf(fees[place] ?? 0n, fees[place + 1] ?? 0n, turnsIn(history, period)))
    const paying = moves.filter(({ closing }) => closing !== 0n)
    return { month, ...amountsOf(MOVEMENT, moves, scope.currency), licenses: paying.length }
  })
  return { ...scope, data }
}

function movementOf(opening: bigint, closing: bigint, turns: Turn[]): Movement {
  const lost = -sumOf(turns.filter(({ outcome }) => outcome === 'left').map(({ feeMicros }) => feeMicros))
  const change = closing - opening - lost
  return {
    opening,
    new: opening === 0n ? change : 0n,
    expansion: opening === 0n ? 0n : atLeastZero(change),
    contraction: least(change, 0n),
    lost,
    closing,
  }
}
