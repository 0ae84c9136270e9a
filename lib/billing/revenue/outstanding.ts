import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { listQuery, listView, mapList } from '@/lib/platform/paging'
import { overdueBeforeMs } from '../invoices/schemas'
import { amountsOf, type Sums } from './figures'
import { type Extent, pageOf } from './ranking'
import { currencyFields, currencyOf, readReportQuery } from './scope'

const { sql } = Prisma

const owedAmounts = z.object({
  outstanding: z.string().describe('Still due on open invoices that must be paid, with tax: not_due and overdue.'),
  not_due: z.string(),
  overdue: z.string().describe('The sum of the four ages, which are in days since the due date.'),
  overdue_to_30: z.string(),
  overdue_to_60: z.string(),
  overdue_to_90: z.string(),
  overdue_over_90: z.string(),
  carried: z.string().describe("Debts that wait for the customer's next invoice."),
  in_credit: z.string().describe("Balances that come off the customer's next invoice."),
  optional: z.string().describe('Open invoices that nobody has to pay: top-ups, and first fees of pending licenses.'),
})
export type OwedAmounts = z.output<typeof owedAmounts>
const AMOUNTS = owedAmounts.keyof().options

export const outstandingQuery = listQuery.extend(currencyFields)
export const outstandingView = z.object({
  currency: z.string(),
  totals: owedAmounts.describe('Of all customers, whatever the search.'),
  ...listView(z.object({ customer_id: z.string(), customer_name: z.string(), ...owedAmounts.shape })).shape,
})
export type OutstandingView = z.output<typeof outstandingView>

/** What each customer owes now, the most overdue first. */
export async function listOutstanding(
  context: Context,
  input?: unknown,
  extent: Extent = 'page',
): Promise<OutstandingView> {
  const query = readReportQuery(context, outstandingQuery, input)
  const currency = await currencyOf(context, query)
  const nowMs = context.now()
  const late = new Date(overdueBeforeMs(nowMs))
  const [late30, late60, late90] = [30, 60, 90].map((days) => new Date(nowMs - days * DAY_MS))
  const owed = (condition: Prisma.Sql): Prisma.Sql =>
    sql`coalesce(sum(due_micros) FILTER (WHERE blocks_at IS NOT NULL AND ${condition}), 0)`

  const rows = await queryReport<Sums<keyof OwedAmounts> & { customer_id: string; customer_name: string }>(
    context,
    sql`WITH balances AS (
        SELECT customer_id, sum(amount_micros) AS balance FROM balance_entries WHERE currency = ${currency}
        GROUP BY 1 HAVING sum(amount_micros) <> 0
      ), unpaid AS (SELECT * FROM invoices WHERE status = 'open' AND currency = ${currency})
      SELECT customer_id, name AS customer_name, ${owed(sql`true`)} AS outstanding,
        ${owed(sql`due_at > ${late}`)} AS not_due, ${owed(sql`due_at <= ${late}`)} AS overdue,
        ${owed(sql`due_at <= ${late} AND due_at >= ${late30}`)} AS overdue_to_30,
        ${owed(sql`due_at < ${late30} AND due_at >= ${late60}`)} AS overdue_to_60,
        ${owed(sql`due_at < ${late60} AND due_at >= ${late90}`)} AS overdue_to_90,
        ${owed(sql`due_at < ${late90}`)} AS overdue_over_90,
        greatest(-balance, 0) AS carried, greatest(balance, 0) AS in_credit,
        coalesce(sum(due_micros) FILTER (WHERE blocks_at IS NULL), 0) AS optional
      FROM unpaid FULL JOIN balances USING (customer_id) JOIN customers ON customers.id = customer_id
      GROUP BY customer_id, name, balance ORDER BY overdue DESC, outstanding DESC, name, customer_id`,
  )
  return {
    currency,
    totals: amountsOf(AMOUNTS, rows, currency),
    ...mapList(
      pageOf(rows, query, extent, (row) => row.customer_name),
      (row) => ({ ...row, ...amountsOf(AMOUNTS, [row], currency) }),
    ),
  }
}
