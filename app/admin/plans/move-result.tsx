import Link from 'next/link'
import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { formatCount, formatTime } from '@/components/ui/format'
import type { VersionMoveView } from '@/lib/licensing/plan-changes/version-moves'

export function MoveResult({ scheduled, skipped }: VersionMoveView): ReactNode {
  if (scheduled.length + skipped.length === 0) return <Callout>No running license is on an older version.</Callout>
  const moves = scheduled.map((change) => ({
    ...change,
    text: change.effective_at ? `moves on ${formatTime(change.effective_at)}` : '',
  }))
  return (
    <div className="flex flex-col gap-3">
      {scheduled.length > 0 && (
        <Callout tone="success" title={`Gave notice to ${formatCount(scheduled.length, 'license')}`}>
          <Rows rows={moves} />
        </Callout>
      )}
      {skipped.length > 0 && (
        <Callout tone="warning" title={`Skipped ${formatCount(skipped.length, 'license')}`}>
          <Rows rows={skipped.map((one) => ({ ...one, text: one.reason }))} />
        </Callout>
      )}
    </div>
  )
}

function Rows({ rows }: { rows: { license_id: string; customer_name: string; text: string }[] }): ReactNode {
  return (
    <ul className="mt-1 grid grid-cols-1 gap-1">
      {rows.map(({ license_id, customer_name, text }) => (
        <li key={license_id}>
          <Link className="link" prefetch={false} href={`/admin/licenses/${license_id}`}>
            {customer_name}
          </Link>
          : {text}
        </li>
      ))}
    </ul>
  )
}
