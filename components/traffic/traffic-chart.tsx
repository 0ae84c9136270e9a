import { ChartColumn } from 'lucide-react'
import type { ReactNode } from 'react'
import { type ChartColour, DayChart } from '@/components/charts/day-chart'
import { EmptyState } from '@/components/ui/empty-state'
import type { Decision } from '@/lib/ledger/event'
import type { DailyTrafficView } from '@/lib/ledger/traffic'
import { DECISION_LABELS } from './decisions'

const COLOURS: Record<Decision, ChartColour> = {
  licensed: 'green',
  would_refuse: 'amber',
  refused: 'red',
  passed: 'stone',
}

interface TrafficChartProps {
  traffic: DailyTrafficView
  /** Bottom to top. Those with no requests at all are left out. */
  decisions?: Decision[]
  /** What will make requests appear. */
  emptyHint?: string
}

export function TrafficChart({
  traffic,
  decisions = ['licensed', 'would_refuse', 'refused', 'passed'],
  emptyHint,
}: TrafficChartProps): ReactNode {
  const seen = decisions.filter((decision) => traffic.totals[decision] > 0)
  if (seen.length === 0) {
    return (
      <EmptyState icon={ChartColumn} title="No requests in these days">
        {emptyHint ?? 'Requests appear here seconds after they reach the gate.'}
      </EmptyState>
    )
  }
  return (
    <DayChart
      label="Requests by day"
      series={seen.map((key) => ({ key, label: DECISION_LABELS[key], colour: COLOURS[key] }))}
      days={traffic.days.map(({ day, ...values }) => ({ day, values }))}
    />
  )
}

export function BytesChart({ traffic }: { traffic: DailyTrafficView }): ReactNode {
  if (traffic.totals.billable_bytes === 0) {
    return (
      <EmptyState icon={ChartColumn} title="No billable data in these days">
        Bytes count once a license has been sent a page.
      </EmptyState>
    )
  }
  return (
    <DayChart
      label="Billable data by day"
      unit="bytes"
      series={[{ key: 'billable_bytes', label: 'Billable data', colour: 'blue' }]}
      days={traffic.days.map(({ day, ...values }) => ({ day, values }))}
    />
  )
}
