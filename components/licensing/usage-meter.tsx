import type { ReactNode } from 'react'
import { formatBytes, formatCount, formatNumber } from '@/components/ui/format'
import { Meter } from '@/components/ui/meter'
import { Time } from '@/components/ui/time'
import type { UsageView } from '@/lib/ledger/usage'

function standing({ quota, remaining_requests, overage_requests }: UsageView): string {
  if (!quota) return 'No quota'
  if (remaining_requests) return `${formatNumber(remaining_requests)} left`
  if (quota.on_exceed === 'block') return 'Quota used up: requests are refused'
  return `${formatCount(overage_requests, 'request')} over the quota`
}

/** Billable use in the license's month, against its quota. */
export function UsageMeter({ usage }: { usage: UsageView }): ReactNode {
  const { requests, quota } = usage
  if (!usage.period_start) return <p className="text-muted">Nothing is counted until the license is active.</p>
  return (
    <div className="flex flex-col gap-2 tabular-nums">
      <div className="flex flex-wrap items-baseline justify-between gap-x-4">
        <p className="text-muted">
          <span className="text-2xl font-semibold tracking-tight text-ink">{formatNumber(requests)}</span>{' '}
          {quota && `of ${formatNumber(quota.requests)} `}
          billable {(quota?.requests ?? requests) === 1 ? 'request' : 'requests'} · {formatBytes(usage.bytes)}
        </p>
        <p className="font-medium">{standing(usage)}</p>
      </div>
      {quota && <Meter label="Quota used" value={requests} max={quota.requests} />}
      <p className="text-xs text-muted">
        <Time value={usage.period_start} /> to <Time value={usage.period_end} />
      </p>
    </div>
  )
}

/** The same in a table's cell. */
export function UsageCell({ usage }: { usage: UsageView | undefined }): ReactNode {
  if (!usage?.period_start) return <span className="text-muted">Not started</span>
  return (
    <div className="grid w-36 gap-1">
      <span>
        {formatNumber(usage.requests)}
        {usage.quota && <span className="text-muted"> of {formatNumber(usage.quota.requests)}</span>}
      </span>
      {usage.quota && <Meter label="Quota used" value={usage.requests} max={usage.quota.requests} />}
    </div>
  )
}
