'use client'

import type { ReactNode } from 'react'
import { formatCompact, formatNumber } from '@/components/ui/format'
import { formatMoney } from '@/lib/pricing/money'
import { formatMonth } from './format-month'
import { Legend, type Series, type Stack, StackedBars } from './stacked-bars'

interface MonthChartProps {
  label: string
  series: Series[]
  months: { month: string; values: Stack['values'] }[]
  /** For the legend, by series. Left out where months cannot be added up. */
  totals?: Record<string, number | string | null>
  /** Left out, the values are counts. */
  currency?: string
}

/** Stacked bars by month, with what is below zero under the axis. Put a table of the same figures beside it. */
export function MonthChart({ label, series, months, totals, currency }: MonthChartProps): ReactNode {
  const format = (value: number | string): string =>
    currency ? formatMoney(String(value), currency) : formatNumber(Number(value))
  return (
    <figure aria-label={label} className="flex min-w-0 flex-col gap-3">
      {totals && <Legend series={series} figureOf={(key) => format(totals[key] ?? 0)} />}
      <StackedBars
        series={series}
        stacks={months.map(({ month, values }) => ({ key: month, title: formatMonth(month), values }))}
        formatKey={formatMonth}
        formatValue={format}
        formatAxis={formatCompact}
        axisWidth={48}
      />
    </figure>
  )
}
