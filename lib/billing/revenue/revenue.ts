import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { listQuery, listView, mapList } from '@/lib/platform/paging'
import { revenueEntries } from './entries'
import { amountsOf, type Sums } from './figures'
import { monthsIn } from './months'
import { type Extent, pageOf } from './ranking'
import { readReportQuery, scopeOf, scopeQuery, scopeView } from './scope'

const { sql } = Prisma

const revenueAmounts = z.object({
  fees: z.string(),
  overage: z.string(),
  usage: z.string().describe('Charges by the request and by the GB, prepaid ones too.'),
  discounts: z.string().describe('Below zero.'),
  credit_notes: z.string().describe('Below zero, and before tax.'),
  revenue: z.string().describe('The sum of the other five.'),
})
export type RevenueAmounts = z.output<typeof revenueAmounts>
const AMOUNTS = revenueAmounts.keyof().options
type RevenueSums = Sums<keyof RevenueAmounts>

const SUMS = sql`
  coalesce(sum(micros) FILTER (WHERE kind = 'base'), 0) AS fees,
  coalesce(sum(micros) FILTER (WHERE kind = 'overage'), 0) AS overage,
  coalesce(sum(micros) FILTER (WHERE kind IN ('requests', 'bytes')), 0) AS usage,
  coalesce(sum(micros) FILTER (WHERE kind = 'discount'), 0) AS discounts,
  coalesce(sum(micros) FILTER (WHERE kind = 'credit_note'), 0) AS credit_notes,
  sum(micros) AS revenue`

export const monthlyRevenueView = scopeView.extend({
  totals: revenueAmounts,
  data: z.array(z.object({ month: z.string(), ...revenueAmounts.shape })),
})
export type MonthlyRevenueView = z.output<typeof monthlyRevenueView>

/** By the month in which each invoice or credit note was issued. Every month of the range is there. */
export async function revenueByMonth(context: Context, input?: unknown): Promise<MonthlyRevenueView> {
  const scope = await scopeOf(context, readReportQuery(context, scopeQuery, input))
  const rows = await queryReport<RevenueSums & { month: string }>(
    context,
    sql`SELECT to_char(date_trunc('month', at), 'YYYY-MM') AS month, ${SUMS}
      FROM ${revenueEntries(scope)} GROUP BY date_trunc('month', at)`,
  )
  const amountsIn = (month: string): RevenueAmounts =>
    amountsOf(
      AMOUNTS,
      rows.filter((row) => row.month === month),
      scope.currency,
    )
  return {
    ...scope,
    totals: amountsOf(AMOUNTS, rows, scope.currency),
    data: monthsIn(scope).map((month) => ({ month, ...amountsIn(month) })),
  }
}

const GROUPINGS = {
  plan: {
    column: sql`plan_id`,
    names: sql`SELECT p.id, p.slug AS key, v.name FROM plans p
      JOIN plan_versions v ON v.plan_id = p.id AND v.version = p.current_version`,
  },
  customer: { column: sql`customer_id`, names: sql`SELECT id, id AS key, name FROM customers` },
}
export type RevenueGrouping = keyof typeof GROUPINGS

export const revenueRankingQuery = listQuery.extend(scopeQuery.shape)
export const revenueRankingView = scopeView.extend({
  totals: revenueAmounts.describe('Of all the revenue in these months, whatever the search.'),
  ...listView(
    z.object({
      key: z.string().describe("A plan's slug or a customer's id."),
      name: z.string(),
      ...revenueAmounts.shape,
    }),
  ).shape,
})
export type RevenueRankingView = z.output<typeof revenueRankingView>

/** The highest first. */
export async function revenueBy(
  context: Context,
  grouping: RevenueGrouping,
  input?: unknown,
  extent: Extent = 'page',
): Promise<RevenueRankingView> {
  const query = readReportQuery(context, revenueRankingQuery, input)
  const scope = await scopeOf(context, query)
  const { column, names } = GROUPINGS[grouping]
  const rows = await queryReport<RevenueSums & { key: string; name: string }>(
    context,
    sql`SELECT key, name, sums.* FROM (SELECT ${column} AS id, ${SUMS} FROM ${revenueEntries(scope)} GROUP BY 1) sums
      JOIN (${names}) names USING (id) ORDER BY revenue DESC, name, key`,
  )
  return {
    ...scope,
    totals: amountsOf(AMOUNTS, rows, scope.currency),
    ...mapList(
      pageOf(rows, query, extent, ({ name }) => name),
      (row) => ({ key: row.key, name: row.name, ...amountsOf(AMOUNTS, [row], scope.currency) }),
    ),
  }
}
