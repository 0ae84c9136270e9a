'use client'

import type { ReactNode } from 'react'
import { Bar, BarChart, CartesianGrid, Tooltip, XAxis, YAxis } from 'recharts'
import { Disclosure } from '@/components/ui/disclosure'
import { formatBytes, formatCompact, formatDate, formatDay, formatNumber } from '@/components/ui/format'
import { Table } from '@/components/ui/table'

export type ChartColour = 'green' | 'amber' | 'red' | 'blue' | 'plum' | 'stone'

export interface Series {
  key: string
  label: string
  colour: ChartColour
}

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

const TICK = { fill: 'var(--color-muted)', fontSize: 12 }

/** Stacked bars by day. Screen readers and keyboards get the same figures as a table. */
export function DayChart({ label, series, days, unit = 'count' }: DayChartProps): ReactNode {
  const format = unit === 'bytes' ? formatBytes : formatNumber
  const totalOf = (key: string): number => days.reduce((sum, { values }) => sum + (values[key] ?? 0), 0)
  return (
    <figure aria-label={label} className="flex min-w-0 flex-col gap-3">
      <ul className="flex flex-wrap gap-x-5 gap-y-1 text-[0.8125rem]">
        {series.map((one) => (
          <SeriesFigure key={one.key} series={one} figure={format(totalOf(one.key))} />
        ))}
      </ul>
      <div aria-hidden className="h-56 overflow-x-clip **:outline-none">
        <BarChart
          responsive
          width="100%"
          height="100%"
          data={days}
          accessibilityLayer={false}
          barCategoryGap="18%"
          margin={{ top: 8, right: 0, bottom: 0, left: 0 }}
        >
          <CartesianGrid vertical={false} stroke="var(--color-line)" />
          <XAxis
            dataKey="day"
            tickFormatter={formatDay}
            tick={TICK}
            tickLine={false}
            axisLine={false}
            minTickGap={32}
          />
          <YAxis
            width={unit === 'bytes' ? 60 : 44}
            tickFormatter={unit === 'bytes' ? formatBytes : formatCompact}
            tick={TICK}
            tickLine={false}
            axisLine={false}
            allowDecimals={false}
            niceTicks="snap125"
          />
          <Tooltip
            isAnimationActive={false}
            cursor={{ fill: 'var(--color-sunken)' }}
            content={({ label: day }) => (
              <DayTip day={days.find((one) => one.day === day)} series={series} format={format} />
            )}
          />
          {series.map(({ key, colour }) => (
            <Bar
              key={key}
              dataKey={({ values }: ChartDay) => values[key] ?? 0}
              stackId="day"
              fill={`var(--chart-${colour})`}
              maxBarSize={36}
              isAnimationActive={false}
            />
          ))}
        </BarChart>
      </div>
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

function SeriesFigure({ series, figure }: { series: Series; figure: string }): ReactNode {
  return (
    <li className="flex items-center gap-1.5">
      <span className="size-2.5 rounded-xs" style={{ background: `var(--chart-${series.colour})` }} />
      <span className="flex-1 text-muted">{series.label}</span>{' '}
      <span className="font-medium tabular-nums">{figure}</span>
    </li>
  )
}

function DayTip({
  day,
  series,
  format,
}: {
  day?: ChartDay
  series: Series[]
  format: (value: number) => string
}): ReactNode {
  if (!day) return null
  return (
    <div className="min-w-44 rounded-lg border bg-surface px-3 py-2 text-xs shadow-float">
      <p className="mb-1.5 font-medium">{formatDate(day.day)} (UTC)</p>
      <ul className="grid gap-1">
        {series.toReversed().map((one) => (
          <SeriesFigure key={one.key} series={one} figure={format(day.values[one.key] ?? 0)} />
        ))}
      </ul>
    </div>
  )
}
