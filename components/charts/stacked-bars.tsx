'use client'

import type { ReactNode } from 'react'
import { Bar, BarChart, CartesianGrid, Tooltip, XAxis, YAxis } from 'recharts'

export type ChartColour = 'green' | 'amber' | 'red' | 'blue' | 'plum' | 'stone'

export interface Series {
  key: string
  label: string
  colour: ChartColour
}

export interface Stack {
  key: string
  /** Heads its tooltip. */
  title: string
  /** By series. A decimal string is only drawn as a number, and is printed as it is. */
  values: Record<string, number | string>
}

interface StackedBarsProps {
  /** From the axis outwards. */
  series: Series[]
  stacks: Stack[]
  formatKey: (key: string) => string
  formatValue: (value: number | string) => string
  formatAxis: (value: number) => string
  axisWidth: number
}

const TICK = { fill: 'var(--color-muted)', fontSize: 12 }

/** Hidden from screen readers, so give the same figures as a table beside it. */
export function StackedBars({
  series,
  stacks,
  formatKey,
  formatValue,
  formatAxis,
  axisWidth,
}: StackedBarsProps): ReactNode {
  return (
    <div aria-hidden className="h-56 overflow-x-clip **:outline-none">
      <BarChart
        responsive
        width="100%"
        height="100%"
        data={stacks}
        stackOffset="sign"
        accessibilityLayer={false}
        barCategoryGap="18%"
        margin={{ top: 8, right: 0, bottom: 0, left: 0 }}
      >
        <CartesianGrid vertical={false} stroke="var(--color-line)" />
        <XAxis dataKey="key" tickFormatter={formatKey} tick={TICK} tickLine={false} axisLine={false} minTickGap={32} />
        <YAxis
          width={axisWidth}
          tickFormatter={formatAxis}
          tick={TICK}
          tickLine={false}
          axisLine={false}
          allowDecimals={false}
          niceTicks="snap125"
        />
        <Tooltip
          isAnimationActive={false}
          cursor={{ fill: 'var(--color-sunken)' }}
          content={({ label }) => (
            <StackTip stack={stacks.find(({ key }) => key === label)} series={series} formatValue={formatValue} />
          )}
        />
        {series.map(({ key, colour }) => (
          <Bar
            key={key}
            dataKey={({ values }: Stack) => Number(values[key] ?? 0)}
            stackId="stack"
            fill={`var(--chart-${colour})`}
            maxBarSize={36}
            isAnimationActive={false}
          />
        ))}
      </BarChart>
    </div>
  )
}

export function Legend({ series, figureOf }: { series: Series[]; figureOf: (key: string) => string }): ReactNode {
  return (
    <ul className="flex flex-wrap gap-x-5 gap-y-1 text-[0.8125rem]">
      {series.map((one) => (
        <SeriesFigure key={one.key} series={one} figure={figureOf(one.key)} />
      ))}
    </ul>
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

function StackTip({
  stack,
  series,
  formatValue,
}: { stack?: Stack } & Pick<StackedBarsProps, 'series' | 'formatValue'>): ReactNode {
  if (!stack) return null
  return (
    <div className="min-w-44 rounded-lg border bg-surface px-3 py-2 text-xs shadow-float">
      <p className="mb-1.5 font-medium">{stack.title}</p>
      <ul className="grid gap-1">
        {series.toReversed().map((one) => (
          <SeriesFigure key={one.key} series={one} figure={formatValue(stack.values[one.key] ?? 0)} />
        ))}
      </ul>
    </div>
  )
}
