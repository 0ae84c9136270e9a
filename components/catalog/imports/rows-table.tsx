import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import type { RowView } from '@/lib/catalog/imports/schemas'
import type { RowOutcome } from '@/lib/catalog/imports/state'

const LABELS: Record<RowOutcome, string> = {
  failed: 'Failed',
  incomplete: 'Incomplete',
  skipped: 'Skipped',
  removed: 'Removed',
}
const TONES: Partial<Record<RowOutcome, Tone>> = { failed: 'danger', incomplete: 'warning' }

export const OUTCOME_FILTER: Filter = {
  name: 'outcome',
  label: 'Outcome',
  all: 'Any outcome',
  options: optionsOf(LABELS),
}

export function RowsTable({ rows }: { rows: RowView[] }): ReactNode {
  return (
    <Table
      label="Reported rows"
      rows={rows}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Place',
          cell: ({ place, url }) => (
            <div className="wrap-anywhere">
              {place}
              {url && <Subline>{url}</Subline>}
            </div>
          ),
        },
        { header: 'Outcome', cell: ({ outcome }) => <Badge tone={TONES[outcome]}>{LABELS[outcome]}</Badge> },
        { header: 'Cause', cell: ({ cause }) => <span className="wrap-anywhere">{cause}</span> },
      ]}
    />
  )
}
