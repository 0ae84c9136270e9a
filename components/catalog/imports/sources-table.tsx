import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { formatCount } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { SourceView } from '@/lib/catalog/imports/schemas'
import { ImportBadge } from './imports-table'
import { resultText, scheduleText, sourceName } from './words'

export function NextRun({ source: { paused, next_run_at, failures, last_import } }: { source: SourceView }): ReactNode {
  if (paused) return <Badge>Paused</Badge>
  return (
    <>
      <Time value={next_run_at} wraps fallback={last_import?.finished_at === null ? 'Now' : '—'} />
      {next_run_at && failures > 0 && <Subline>Put off after {formatCount(failures, 'failure')}</Subline>}
    </>
  )
}

export function SourcesTable({ sources }: { sources: SourceView[] }): ReactNode {
  return (
    <Table
      label="Sources"
      rows={sources}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Source',
          cell: (source) => (
            <>
              <Link className="row-link wrap-anywhere" href={`/admin/catalog/sources/${source.id}`}>
                {sourceName(source)}
              </Link>
              <Subline>
                {source.site} · {scheduleText(source.every_minutes)}
              </Subline>
            </>
          ),
        },
        {
          header: 'Last result',
          cell: ({ last_import: run }) =>
            run ? (
              <>
                <ImportBadge run={run} />
                <Subline>{run.error ?? resultText(run)}</Subline>
              </>
            ) : (
              '—'
            ),
        },
        {
          header: 'Last run',
          cell: ({ last_import: run }) => <Time value={run?.created_at ?? null} fallback="Never" wraps />,
        },
        { header: 'Next run', cell: (source) => <NextRun source={source} /> },
      ]}
    />
  )
}
