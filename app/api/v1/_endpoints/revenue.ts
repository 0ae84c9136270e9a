import type { z } from 'zod'
import { exportQueryOf, exportReport } from '@/lib/billing/revenue/export'
import { REPORT_NAMES, REPORTS, type Report } from '@/lib/billing/revenue/reports'
import { type Endpoint, endpoint } from '../_router/endpoint'

export const revenueEndpoints: Endpoint[] = REPORT_NAMES.flatMap((name) => {
  const { summary, query, view, read }: Report = REPORTS[name]
  return [
    endpoint<`GET /${string}`, z.ZodType>({
      route: `GET /revenue/${name}`,
      summary,
      input: query,
      answer: view,
      run: (context, { input }) => read(context, input),
    }),
    endpoint({
      route: `GET /revenue/${name}.csv`,
      summary: `${summary}, as CSV`,
      input: exportQueryOf(name),
      answer: { mediaTypes: ['text/csv'] },
      run: (context, { input }) => exportReport(context, name, input),
    }),
  ]
})
