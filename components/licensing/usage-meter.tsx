import type { ReactNode } from 'react'
import { formatBytes, formatCount, formatNumber } from '@/components/ui/format'
import { Meter } from '@/components/ui/meter'
import { Time } from '@/components/ui/time'
import type { UsageView } from '@/lib/ledger/usage'

function standing({ quota, remaining_requests, overage_requests }: UsageView): string {
  if (!quota) return 'No quota'
  // After a change of plan, the month can hold overage from before it and still have requests left.
  const earlier = overage_requests > 0 ? `, ${formatNumber(overage_requests)} over before the change of terms` : ''
  if (remaining_requests) return `${formatNumber(remaining_requests)} left${earlier}`
  if (quota.on_exceed === 'block') return 'Quota used up: requests are refused'
  if (overage_requests === 0) return 'Quota used up: more is overage'
  return `${formatCount(overage_requests, 'request')} over the quota`
}

/** Why the figures differ from the plan's quota, if they do. */
function explanation(usage: UsageView): string | null {
  const { quota, included_requests: included, remaining_requests: left, requests } = usage
  if (!quota || included === null) return null
  if (left !== Math.max(0, included - requests))
    return '. A trial or a change of terms splits this month. Each part has its share of the quota, and what is left is that of the running part.'
  if (included === quota.requests) return null
  const cause = quota.roll_over ? 'a roll-over or a change of terms' : 'a change of terms'
  return `. The quota is ${formatNumber(quota.requests)} a month. This month’s differs because of ${cause}.`
}

/** Billable use in the license's month, against its quota. */
export function UsageMeter({ usage }: { usage: UsageView }): ReactNode {
  const { requests, included_requests: included } = usage
  if (!usage.period_start) return <p className="text-muted">Nothing is counted until the license is active.</p>
  return (
    <div className="flex flex-col gap-2 tabular-nums">
      <div className="flex flex-wrap items-baseline justify-between gap-x-4">
        <p className="text-muted">
          <span className="text-2xl font-semibold tracking-tight text-ink">{formatNumber(requests)}</span>{' '}
          {included !== null && `of ${formatNumber(included)} `}
          billable {(included ?? requests) === 1 ? 'request' : 'requests'} · {formatBytes(usage.bytes)}
        </p>
        <p className="font-medium">{standing(usage)}</p>
      </div>
      {included !== null && <Meter label="Quota used" value={requests} max={included} />}
      <p className="text-xs text-muted">
        <Time value={usage.period_start} /> to <Time value={usage.period_end} />
        {explanation(usage)}
      </p>
    </div>
  )
}

/** The same in a table's cell. */
export function UsageCell({ usage }: { usage: UsageView | undefined }): ReactNode {
  if (!usage?.period_start) return <span className="text-muted">Not started</span>
  const included = usage.included_requests
  return (
    <div className="grid w-36 gap-1">
      <span>
        {formatNumber(usage.requests)}
        {included !== null && <span className="text-muted"> of {formatNumber(included)}</span>}
      </span>
      {included !== null && <Meter label="Quota used" value={usage.requests} max={included} />}
    </div>
  )
}
