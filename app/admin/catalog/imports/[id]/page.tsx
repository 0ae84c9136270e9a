import { CircleCheck } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ImportCounts, ImportProgress } from '@/components/catalog/imports/import-progress'
import { ImportBadge } from '@/components/catalog/imports/imports-table'
import { OUTCOME_FILTER, RowsTable } from '@/components/catalog/imports/rows-table'
import { formatName } from '@/components/catalog/imports/words'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount, formatNumber, formatTime } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { getImport, listImportRows } from '@/lib/catalog/imports/imports'
import { MAX_ROWS } from '@/lib/catalog/imports/limits'
import type { ImportView } from '@/lib/catalog/imports/schemas'
import { ROW_OUTCOMES } from '@/lib/catalog/imports/state'
import { panelPage } from '../../../panel-page'
import { cancelImportAction, deleteImportAction } from '../actions'

export const metadata: Metadata = { title: 'Import' }

interface Props {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function ImportPage({ params, searchParams }: Props): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const run = await orNotFound(getImport(context, (await params).id))
  const isRunning = run.finished_at === null
  return (
    <>
      <PageHeader
        back={{ href: '/admin/catalog/imports', label: 'Imports' }}
        title={run.name}
        badge={<ImportBadge run={run} />}
        description={[run.site, formatName(run.format), formatTime(run.created_at)].filter(Boolean).join(' · ')}
        actions={
          <>
            <ButtonLink href={withQuery('/admin/catalog', { site: run.site })}>See posts</ButtonLink>
            {run.source_id && <ButtonLink href={`/admin/catalog/sources/${run.source_id}`}>See source</ButtonLink>}
            {canEdit && (isRunning ? <Cancel id={run.id} /> : <Delete id={run.id} />)}
          </>
        }
      />
      <p className="sr-only" aria-live="polite">
        {!isRunning && 'The import has ended.'}
      </p>
      {isRunning && <ImportProgress run={run} />}
      <Notices run={run} />
      <ImportCounts counts={run.counts} />
      <List
        title="Reported rows"
        description={rowsNote(run)}
        query={await readQuery(searchParams)}
        load={(query) => listImportRows(context, run.id, query)}
        search="Search by place, address or cause"
        filters={[OUTCOME_FILTER]}
        empty={
          <EmptyState icon={CircleCheck} title="No rows to report">
            A row that cannot be used is listed here, with its place in the file and the cause.
          </EmptyState>
        }
      >
        {(rows) => <RowsTable rows={rows} />}
      </List>
    </>
  )
}

function rowsNote({ counts }: ImportView): string {
  const notes = [
    counts.incomplete > 0 && `${formatCount(counts.incomplete, 'post')} came without a page or a value.`,
    ROW_OUTCOMES.some((one) => counts[one] > MAX_ROWS) &&
      `The first ${formatNumber(MAX_ROWS)} of each outcome are listed.`,
  ]
  return notes.filter(Boolean).join(' ')
}

function Notices({ run: { error, cancelled, warning, not_modified } }: { run: ImportView }): ReactNode {
  if (not_modified) return <Callout>The source answered that nothing has changed since its last import.</Callout>
  const isFailure = error !== null && !cancelled
  if (!isFailure && warning === null) return null
  return (
    <Callout
      tone={isFailure ? 'danger' : 'warning'}
      title={isFailure ? 'The import failed' : 'Not everything was fetched'}
    >
      <p className="wrap-anywhere">{isFailure ? error : warning}</p>
    </Callout>
  )
}

function Cancel({ id }: { id: string }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Stop"
      title="Stop this import?"
      consequences={['The rest is not read, and an uploaded file is deleted.', 'The posts that it has saved stay.']}
      action={cancelImportAction.bind(null, id)}
      submit="Stop import"
    />
  )
}

function Delete({ id }: { id: string }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Delete"
      title="Delete this report?"
      consequences={['Its counts and reported rows are gone for good.', 'Its posts stay in the catalog.']}
      action={deleteImportAction.bind(null, id)}
      submit="Delete report"
    />
  )
}
