import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { sumOf, toDecimal } from '@/lib/pricing/money'
import { newFeeReader } from './monthly-fee'
import { monthOf, shiftMonth } from './months'
import { listOutstanding } from './outstanding'
import { revenueByMonth } from './revenue'
import { loadCurrencies, readReportQuery } from './scope'
import { loadStarted } from './started-licenses'

export const summaryQuery = z.strictObject({})
export const summaryView = z.object({
  data: z.array(
    z.object({
      currency: z.string(),
      revenue_this_month: z.string(),
      revenue_last_month: z.string(),
      recurring: z.string().describe('A month, as things stand now.'),
      outstanding: z.string(),
      overdue: z.string(),
    }),
  ),
})
export type SummaryView = z.output<typeof summaryView>

/** One row for each currency in use, the one with the most invoices first. */
export async function summariseRevenue(context: Context, input?: unknown): Promise<SummaryView> {
  readReportQuery(context, summaryQuery, input)
  const nowMs = context.now()
  const to = monthOf(nowMs)
  const [currencies, licenses] = await Promise.all([loadCurrencies(context), loadStarted(context, nowMs)])
  const feeAt = newFeeReader()
  const data: SummaryView['data'] = []
  // In turn, so that many currencies do not take every connection.
  for (const currency of currencies) {
    const [revenue, { totals }] = await Promise.all([
      revenueByMonth(context, { currency, from: shiftMonth(to, -1), to }),
      listOutstanding(context, { currency, limit: 1 }),
    ])
    const [lastMonth = '0', thisMonth = '0'] = revenue.data.map((month) => month.revenue)
    const fees = licenses.map(({ timeline }) => (timeline.currency === currency ? feeAt(timeline, nowMs) : 0n))
    data.push({
      currency,
      revenue_this_month: thisMonth,
      revenue_last_month: lastMonth,
      recurring: toDecimal(sumOf(fees), currency),
      outstanding: totals.outstanding,
      overdue: totals.overdue,
    })
  }
  return { data }
}
