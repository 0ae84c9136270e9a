import type { ReactNode } from 'react'
import { formatBytes, formatNumber, formatPercent } from '@/components/ui/format'
import { Stat, Stats } from '@/components/ui/stat'
import type { TrafficCounts } from '@/lib/ledger/traffic'

export function TrafficStats({ totals, note }: { totals: TrafficCounts; note?: string }): ReactNode {
  return (
    <Stats>
      <Stat label="Requests" value={formatNumber(totals.requests)} note={note} />
      <Stat label="Billable requests" value={formatNumber(totals.billable_requests)} note={note} />
      <Stat label="Billable data" value={formatBytes(totals.billable_bytes)} note={note} />
      <Stat
        label="Refused"
        value={formatNumber(totals.refused)}
        note={`${formatPercent(totals.refused, totals.requests)} of requests`}
      />
    </Stats>
  )
}
