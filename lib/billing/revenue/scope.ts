import { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { parseQuery } from '@/lib/platform/paging'
import { currencyField } from '@/lib/pricing/money'
import { MAX_REPORT_MONTHS, type MonthRange, monthOf, monthsIn, rangeFields, rangeOf, rangeView } from './months'

export const currencyFields = {
  currency: currencyField.optional().describe('Left out, the one with the most invoices. Two are never added.'),
}

export const scopeQuery = z.strictObject({ ...currencyFields, ...rangeFields })

export const scopeView = rangeView.extend({ currency: z.string() })
export type Scope = z.output<typeof scopeView>

/** Where every report begins: all staff may read them, and nobody else. */
export function readReportQuery<Schema extends z.ZodType>(
  { caller }: Context,
  schema: Schema,
  input: unknown,
): z.output<Schema> {
  requireStaff(caller, 'viewer')
  return parseQuery(schema, input)
}

/** Most invoices first. An install that has sold nothing gets that of its newest plan. */
export async function loadCurrencies(context: Context): Promise<[string, ...string[]]> {
  const rows = await queryReport<{ currency: string }>(
    context,
    Prisma.sql`SELECT currency FROM (
        SELECT currency, count(*) AS invoices FROM invoices GROUP BY 1
        UNION ALL SELECT currency, 0 FROM balance_entries GROUP BY 1
        UNION ALL SELECT coalesce(s.overrides #>> '{price,currency}', v.currency), 0
          FROM license_segments s JOIN plan_versions v ON v.id = s.plan_version_id GROUP BY 1
      ) used GROUP BY 1 ORDER BY sum(invoices) DESC, 1`,
  )
  const [first, ...others] = rows.map(({ currency }) => currency)
  if (first) return [first, ...others]
  const newest = await context.db.planVersion.findFirst({ select: { currency: true }, orderBy: { id: 'desc' } })
  return [newest?.currency ?? 'USD']
}

export async function currencyOf(context: Context, query: { currency?: string }): Promise<string> {
  return query.currency ?? (await loadCurrencies(context))[0]
}

export async function scopeOf(context: Context, query: Partial<MonthRange> & { currency?: string }): Promise<Scope> {
  const range = rangeOf(query, context.now())
  return { currency: await currencyOf(context, query), ...range }
}

export interface ReportChoices {
  currencies: [string, ...string[]]
  /** From the first license until now. */
  months: string[]
}

/** What there is to report on. */
export async function listReportChoices(context: Context): Promise<ReportChoices> {
  requireStaff(context.caller, 'viewer')
  const nowMs = context.now()
  const { _min } = await context.db.license.aggregate({ _min: { createdAt: true } })
  const from = monthOf(Math.min(_min.createdAt?.getTime() ?? nowMs, nowMs))
  return {
    currencies: await loadCurrencies(context),
    months: monthsIn({ from, to: monthOf(nowMs) }).slice(-MAX_REPORT_MONTHS),
  }
}
