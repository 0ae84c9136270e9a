import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import { addDays, conditionsOf, crawlerFields, reportScope, scopeFields } from '@/lib/ledger/report-scope'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { parseQuery } from '@/lib/platform/paging'

const { sql, join } = Prisma

const { from, to, site } = scopeFields
export const outcomeQuery = z.strictObject({ from, to, site, ...crawlerFields })

const countsView = z.object({ verified: z.int(), impostor: z.int(), unchecked: z.int() })
type Counts = z.output<typeof countsView>
const NONE: Counts = { verified: 0, impostor: 0, unchecked: 0 }

export const outcomesView = z.object({
  from: z.iso.date(),
  to: z.iso.date(),
  totals: countsView,
  days: z.array(z.object({ day: z.iso.date(), ...countsView.shape })),
})
export type OutcomesView = z.output<typeof outcomesView>

/** Requests that named a crawler and brought no key, for every day of the range. */
export async function outcomesByDay(context: Context, input?: unknown): Promise<OutcomesView> {
  requireStaff(context.caller, 'viewer')
  const scope = await reportScope(context, parseQuery(outcomeQuery, input))
  const rows = await queryReport<Counts & { day: string | null }>(
    context,
    sql`SELECT to_char(day, 'YYYY-MM-DD') AS day,
        coalesce(sum(requests) FILTER (WHERE verification = 'verified'), 0)::float8 AS verified,
        coalesce(sum(requests) FILTER (WHERE verification = 'impostor'), 0)::float8 AS impostor,
        coalesce(sum(requests) FILTER (WHERE verification = 'unchecked'), 0)::float8 AS unchecked
      FROM rule_days
      WHERE ${join([sql`day BETWEEN ${scope.from}::date AND ${scope.to}::date`, ...conditionsOf(scope)], ' AND ')}
      GROUP BY ROLLUP (rule_days.day)`,
  )
  const byDay = new Map(rows.map(({ day, ...counts }) => [day, counts]))
  const days: OutcomesView['days'] = []
  for (let day = scope.from; day <= scope.to; day = addDays(day, 1)) days.push({ day, ...(byDay.get(day) ?? NONE) })
  return { from: scope.from, to: scope.to, totals: byDay.get(null) ?? NONE, days }
}
