import { z } from 'zod'
import { fieldError } from '@/lib/platform/errors'
import { addMonths, type Period } from '@/lib/pricing/periods'

export const DEFAULT_REPORT_MONTHS = 12
export const MAX_REPORT_MONTHS = 120

const monthField = z.string().regex(/^2\d{3}-(?:0[1-9]|1[0-2])$/, 'Use a month from the year 2000 on, such as 2030-01.')

export const rangeFields = {
  from: monthField
    .optional()
    .describe(`The first month, in UTC. Left out, the report covers ${DEFAULT_REPORT_MONTHS} months.`),
  to: monthField.optional().describe('The last month. Left out, this one.'),
}

export const rangeView = z.object({ from: z.string(), to: z.string() })

/** Calendar months in UTC, as `2030-01`. Both ends are included. */
export type MonthRange = z.output<typeof rangeView>

export function monthOf(atMs: number): string {
  return new Date(atMs).toISOString().slice(0, 7)
}

export function shiftMonth(month: string, months: number): string {
  return monthOf(addMonths(Date.parse(month), months))
}

export function periodOf({ from, to }: MonthRange): Period {
  return { startMs: Date.parse(from), endMs: Date.parse(shiftMonth(to, 1)) }
}

export function monthsIn({ from, to }: MonthRange): string[] {
  const months: string[] = []
  for (let month = from; month <= to; month = shiftMonth(month, 1)) months.push(month)
  return months
}

export function rangeOf(query: Partial<MonthRange>, nowMs: number): MonthRange {
  const thisMonth = monthOf(nowMs)
  const to = query.to ?? thisMonth
  const from = query.from ?? shiftMonth(to, 1 - DEFAULT_REPORT_MONTHS)
  if (to > thisMonth) throw fieldError('to', `Choose a month no later than ${thisMonth}.`)
  if (from > to) throw fieldError('from', `Choose a month no later than ${to}.`)
  if (from < shiftMonth(to, 1 - MAX_REPORT_MONTHS))
    throw fieldError('from', `A report covers at most ${MAX_REPORT_MONTHS} months.`)
  return { from, to }
}
