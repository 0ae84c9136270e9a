import { Server } from 'lucide-react'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { EmptyState } from '@/components/ui/empty-state'
import { formatBytes, formatNumber } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import type { ProcessView } from '@/lib/operations/processes'
import { spanOf } from '@/lib/operations/warnings'

const ROLE_NAMES = { gateway: 'Gateway', portal: 'Portal', worker: 'Worker' }
const NOTHING = <span className="text-muted">—</span>

export function ProcessTable({ processes }: { processes: ProcessView[] }): ReactNode {
  if (processes.length === 0) {
    return (
      <EmptyState icon={Server} title="No process has reported yet">
        Each appears here within seconds of its start.
      </EmptyState>
    )
  }
  return (
    <Table
      label="Processes"
      rows={processes}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Process',
          cell: ({ role, member, machine, pid }) => (
            <>
              <span className="font-medium">
                {ROLE_NAMES[role]} {member}
              </span>
              <Subline>
                {machine} · pid {pid}
              </Subline>
            </>
          ),
        },
        { header: 'Status', cell: (process) => <Status process={process} /> },
        { header: 'Version', cell: ({ version }) => version },
        { header: 'Journal', cell: (process) => <Journal process={process} /> },
        { header: 'Memory', kind: 'number', cell: ({ memory_bytes }) => formatBytes(memory_bytes) },
        {
          header: 'Longest stall',
          kind: 'number',
          cell: ({ event_loop_delay_seconds }) => `${formatNumber(Math.round(event_loop_delay_seconds * 1000))} ms`,
        },
      ]}
    />
  )
}

function Status({
  process: { status, is_redis_up, silent_seconds, uptime_seconds },
}: {
  process: ProcessView
}): ReactNode {
  if (status === 'silent') {
    return (
      <>
        <Badge tone="warning">Silent</Badge>
        <Subline>for {spanOf(silent_seconds)}</Subline>
      </>
    )
  }
  return (
    <>
      <Badge tone={is_redis_up ? 'success' : 'danger'}>{is_redis_up ? 'Running' : 'Without Redis'}</Badge>
      <Subline>up {spanOf(uptime_seconds + silent_seconds)}</Subline>
    </>
  )
}

function Journal({ process: { gate, status, has_left_journal } }: { process: ProcessView }): ReactNode {
  if (!gate) return NOTHING
  if (status === 'silent') return has_left_journal ? <Badge tone="warning">Not handed in</Badge> : 'Handed in'
  const { is_writable, lag_seconds, disk } = gate.journal
  const lag = lag_seconds < 2 ? 'Up to date' : `${spanOf(lag_seconds)} behind`
  return (
    <>
      {is_writable ? lag : <Badge tone="danger">Cannot be written</Badge>}
      {disk && <Subline>{formatBytes(disk.free_bytes)} free on its disk</Subline>}
    </>
  )
}
