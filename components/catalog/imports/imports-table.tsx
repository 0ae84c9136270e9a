import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { ImportStatus, ImportView } from '@/lib/catalog/imports/schemas'
import { formatName, resultText } from './words'

const LABELS: Record<ImportStatus, string> = {
  uploading: 'Uploading',
  queued: 'Waiting',
  running: 'Running',
  done: 'Done',
  failed: 'Failed',
}
const TONES: Partial<Record<ImportStatus, Tone>> = { done: 'success', failed: 'danger' }

export const STATUS_FILTER: Filter = { name: 'status', label: 'Status', all: 'Any status', options: optionsOf(LABELS) }

export function ImportBadge({ run: { status, cancelled, warning, counts } }: { run: ImportView }): ReactNode {
  if (cancelled) return <Badge>Cancelled</Badge>
  const isFlawed = status === 'done' && (warning !== null || counts.failed + counts.incomplete > 0)
  return isFlawed ? <Badge tone="warning">Done, with gaps</Badge> : <Badge tone={TONES[status]}>{LABELS[status]}</Badge>
}

export function ImportsTable({ imports }: { imports: ImportView[] }): ReactNode {
  return (
    <Table
      label="Imports"
      rows={imports}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Import',
          cell: ({ id, name, site, format }) => (
            <>
              <Link className="row-link wrap-anywhere" href={`/admin/catalog/imports/${id}`}>
                {name}
              </Link>
              <Subline>{[site, formatName(format)].filter(Boolean).join(' · ')}</Subline>
            </>
          ),
        },
        { header: 'Status', cell: (run) => <ImportBadge run={run} /> },
        { header: 'Posts', cell: (run) => resultText(run) || '—' },
        { header: 'Begun', cell: ({ created_at }) => <Time value={created_at} wraps /> },
      ]}
    />
  )
}
