import { CircleCheck } from 'lucide-react'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import { Table } from '@/components/ui/table'
import type { QueueView } from '@/lib/operations/queues'
import { spanOf } from '@/lib/operations/warnings'

export function QueueTable({ queues }: { queues: QueueView[] }): ReactNode {
  const busy = queues.filter(({ due }) => due > 0)
  if (busy.length === 0) {
    return (
      <EmptyState icon={CircleCheck} title="Nothing is waiting">
        Mail, invoices, payments and imports show here while they wait for a worker.
      </EmptyState>
    )
  }
  return (
    <Table
      label="Queues"
      narrow
      rows={busy}
      rowKey={({ name }) => name}
      columns={[
        { header: 'Queue', cell: ({ label }) => label },
        { header: 'Waiting', kind: 'number', cell: ({ due }) => formatNumber(due) },
        { header: 'Oldest', kind: 'number', cell: ({ oldest_seconds }) => spanOf(oldest_seconds) },
      ]}
    />
  )
}
