'use client'

import type { ReactNode } from 'react'
import { Disclosure } from '@/components/ui/disclosure'
import { formatBytes, formatCompact, formatDate, formatDay, formatNumber } from '@/components/ui/format'
import { Table } from '@/components/ui/table'
import { Legend, type Series, StackedBars } from './stacked-bars'

export type { ChartColour } from './stacked-bars'

export interface ChartDay {
  /** YYYY-MM-DD, in UTC. */
  day: string
  values: Record<string, number>
}

interface DayChartProps {
  label: string
  /** Bottom to top. */
  series: Series[]
  days: ChartDay[]
  unit?: 'count' | 'bytes'
}

/** Stacked bars by day. Screen readers and keyboards get the same figures as a table. */
export function DayChart({ label, series, days, unit = 'count' }: DayChartProps): ReactNode {
  const format = unit === 'bytes' ? formatBytes : formatNumber
  const totalOf = (key: string): number => days.reduce((sum, { values }) => sum + (values[key] ?? 0), 0)
  return (
    <figure aria-label={label} className="flex min-w-0 flex-col gap-3">
      <Legend series={series} figureOf={(key) => format(totalOf(key))} />
      <StackedBars
        series={series}
        stacks={days.map(({ day, values }) => ({ key: day, title: `${formatDate(day)} (UTC)`, values }))}
        formatKey={formatDay}
        formatValue={(value) => format(Number(value))}
        formatAxis={unit === 'bytes' ? formatBytes : formatCompact}
        axisWidth={unit === 'bytes' ? 60 : 44}
      />
      <Disclosure summary="Show as a table">
        <Table
          label={label}
          narrow={series.length < 3}
          rows={days.toReversed()}
          rowKey={({ day }) => day}
          columns={[
            { header: 'Day (UTC)', cell: ({ day }) => formatDate(day) },
            ...series.map(({ key, label: header }) => ({
              header,
              kind: 'number' as const,
              cell: ({ values }: ChartDay) => format(values[key] ?? 0),
            })),
          ]}
        />
      </Disclosure>
    </figure>
  )
}
