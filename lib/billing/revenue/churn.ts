import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { timeView } from '@/lib/platform/fields'
import { listQuery, listView } from '@/lib/platform/paging'
import { sumOf, toDecimal } from '@/lib/pricing/money'
import type { Period } from '@/lib/pricing/periods'
import { percentage, percentView } from './figures'
import { type LicenseHistory, OUTCOMES, type Outcome, stageAt } from './histories'
import { monthsIn, periodOf } from './months'
import { type Extent, pageOf } from './ranking'
import { historiesIn, turnsIn } from './recurring'
import { readReportQuery, scopeOf, scopeQuery, scopeView } from './scope'

const churnCounts = z.object({
  left: z.int().describe('Paying licenses that ended, or moved to a free plan.'),
  recurring_lost: z.string().describe('The monthly fees of those.'),
  switched: z.int().describe('Paying licenses that ended while their customer took another.'),
  trials_lapsed: z.int(),
  trials_converted: z.int(),
  free_ended: z.int(),
})

export const churnView = scopeView.extend({
  totals: churnCounts,
  data: z.array(
    z.object({
      month: z.string(),
      paying_at_start: z.int(),
      churn_percent: percentView.describe('How many of those paying at the start left in the month.'),
      ...churnCounts.shape,
    }),
  ),
})
export type ChurnView = z.output<typeof churnView>

function countTurns(histories: LicenseHistory[], period: Period, currency: string): z.output<typeof churnCounts> {
  const turns = histories.flatMap((history) => turnsIn(history, period))
  const countOf = (wanted: Outcome): number => turns.filter(({ outcome }) => outcome === wanted).length
  const lostFees = turns.filter(({ outcome }) => outcome === 'left').map(({ feeMicros }) => feeMicros)
  return {
    left: lostFees.length,
    recurring_lost: toDecimal(sumOf(lostFees), currency),
    switched: countOf('switched'),
    trials_lapsed: countOf('trial_lapsed'),
    trials_converted: countOf('trial_converted'),
    free_ended: countOf('free_ended'),
  }
}

/** A cancellation counts when it takes effect. */
export async function churnByMonth(context: Context, input?: unknown): Promise<ChurnView> {
  const scope = await scopeOf(context, readReportQuery(context, scopeQuery, input))
  const histories = await historiesIn(context, scope)
  const data = monthsIn(scope).map((month) => {
    const period = periodOf({ from: month, to: month })
    const paying = histories.filter(({ timeline }) => stageAt(timeline, period.startMs - 1) === 'paying')
    const gone = paying.filter((history) => turnsIn(history, period).some(({ outcome }) => outcome === 'left'))
    return {
      month,
      paying_at_start: paying.length,
      churn_percent: percentage(gone.length, paying.length),
      ...countTurns(histories, period, scope.currency),
    }
  })
  return { ...scope, totals: countTurns(histories, periodOf(scope), scope.currency), data }
}

const departureOutcome = z.enum(OUTCOMES).exclude(['trial_converted'])

export const departuresQuery = listQuery.extend({ ...scopeQuery.shape, outcome: departureOutcome.optional() })
export const departuresView = scopeView.extend(
  listView(
    z.object({
      at: timeView,
      outcome: departureOutcome,
      customer_id: z.string(),
      customer_name: z.string(),
      license_id: z.string(),
      plan_name: z.string(),
      monthly_fee: z.string().describe('Its recurring revenue just before.'),
    }),
  ).shape,
)
export type DeparturesView = z.output<typeof departuresView>

/** The licenses behind the churn figures, latest first. */
export async function listDepartures(
  context: Context,
  input?: unknown,
  extent: Extent = 'page',
): Promise<DeparturesView> {
  const query = readReportQuery(context, departuresQuery, input)
  const scope = await scopeOf(context, query)
  const period = periodOf(scope)
  const rows = (await historiesIn(context, scope))
    .flatMap((history) =>
      turnsIn(history, period).flatMap(({ atMs, outcome, planName, feeMicros }): DeparturesView['data'] => {
        if (outcome === 'trial_converted' || outcome !== (query.outcome ?? outcome)) return []
        const { customerId: customer_id, customerName: customer_name, licenseId: license_id } = history
        const terms = { plan_name: planName, monthly_fee: toDecimal(feeMicros, scope.currency) }
        return [{ at: new Date(atMs).toISOString(), outcome, customer_id, customer_name, license_id, ...terms }]
      }),
    )
    .toSorted((one, other) => other.at.localeCompare(one.at) || one.license_id.localeCompare(other.license_id))
  return { ...scope, ...pageOf(rows, query, extent, (row) => `${row.customer_name}\n${row.plan_name}`) }
}
