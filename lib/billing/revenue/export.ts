import { stringify } from 'csv-stringify/sync'
import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { REPORTS, type Report, type ReportName } from './reports'
import { readReportQuery } from './scope'

const NEGATIVE_AMOUNT = /^-\d+(?:\.\d+)?$/

/** The report's own filters, without paging. */
export function exportQueryOf(name: ReportName): z.ZodObject {
  const { limit: _limit, cursor: _cursor, ...filters }: z.ZodRawShape = REPORTS[name].query.shape
  return z.strictObject(filters)
}

/** All the rows of a report, as a CSV download. Each row of amounts names its currency. */
export async function exportReport(context: Context, name: ReportName, input?: unknown): Promise<Response> {
  readReportQuery(context, exportQueryOf(name), input)
  const { read, view }: Report = REPORTS[name]
  const { currency, from, to, data } = await read(context, input, 'whole')
  const csv = stringify(
    data.map((row) => ({ currency, ...row })),
    {
      columns: [...Object.keys(view.shape.data.element.shape), ...(currency ? ['currency'] : [])],
      header: true,
      // Without it, Excel reads customers' names in its own code page.
      bom: true,
      record_delimiter: 'windows',
      quoted_match: /[\r\n;]/,
      escape_formulas: true,
      // Escaped, an amount below zero would be text, and a spreadsheet's sum would leave it out.
      cast: { string: (value) => (NEGATIVE_AMOUNT.test(value) ? { value, escape_formulas: false } : value) },
    },
  )
  const filename = ['revenue', name, currency, from && `${from}-to-${to}`].filter(Boolean).join('-')
  return new Response(csv, {
    headers: {
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="${filename}.csv"`,
      'cache-control': 'no-store',
    },
  })
}
