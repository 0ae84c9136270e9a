import { History } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ImportsTable, STATUS_FILTER } from '@/components/catalog/imports/imports-table'
import { SourceFields } from '@/components/catalog/imports/source-fields'
import { NextRun } from '@/components/catalog/imports/sources-table'
import { scheduleText, sourceName } from '@/components/catalog/imports/words'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { CopyField } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { listImports } from '@/lib/catalog/imports/imports'
import type { SourceView } from '@/lib/catalog/imports/schemas'
import { getSource } from '@/lib/catalog/imports/sources'
import { folderOf } from '@/lib/licensing/origins'
import { getSite } from '@/lib/licensing/sites'
import { panelPage } from '../../../panel-page'
import { deleteSourceAction, pauseSourceAction, runSourceAction, updateSourceAction } from '../actions'

export const metadata: Metadata = { title: 'Source' }

interface Props {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function SourcePage({ params, searchParams }: Props): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const source = await orNotFound(getSource(context, (await params).id))
  const site = await getSite(context, source.site)
  const { id, last_import: last } = source
  const isRunning = last?.finished_at === null
  const trouble = last && !last.cancelled && (last.error ?? last.warning)
  return (
    <>
      <PageHeader
        back={{ href: '/admin/catalog/sources', label: 'Sources' }}
        title={sourceName(source).replace(/^https?:\/\/|\?.*/g, '')}
        description={`A source of ${site.name}.`}
        actions={
          canEdit &&
          !isRunning && (
            <>
              <ActionButton action={runSourceAction.bind(null, id, true)}>Fetch everything again</ActionButton>
              <ActionButton variant="primary" action={runSourceAction.bind(null, id, false)}>
                Import now
              </ActionButton>
            </>
          )
        }
      />
      {trouble && (
        <Callout tone="warning" title="The last import met a fault">
          <p className="wrap-anywhere">{trouble}</p>
        </Callout>
      )}
      <Card
        title="Settings"
        actions={canEdit && <Changes source={source} hasFolder={folderOf(site.origin) !== null} />}
      >
        <DescriptionList>
          <Description term={source.url ? 'Address' : 'Origin'}>
            <CopyField label="Address" value={source.url ?? site.origin} />
          </Description>
          <Description term="Schedule">{scheduleText(source.every_minutes)}</Description>
          <Description term="Next run">
            <NextRun source={source} />
          </Description>
        </DescriptionList>
      </Card>
      <List
        title="Its imports"
        actions={isRunning && <AutoRefresh everySeconds={2} />}
        query={await readQuery(searchParams)}
        load={(query) => listImports(context, { ...query, source_id: id })}
        filters={[STATUS_FILTER]}
        empty={
          <EmptyState icon={History} title="No imports yet">
            Each run is listed here, whether by the schedule or on request.
          </EmptyState>
        }
      >
        {(imports) => <ImportsTable imports={imports} />}
      </List>
    </>
  )
}

function Changes({ source, hasFolder }: { source: SourceView; hasFolder: boolean }): ReactNode {
  const { id, paused, every_minutes } = source
  return (
    <>
      {(paused || every_minutes !== null) && (
        <ActionButton size="sm" action={pauseSourceAction.bind(null, id, !paused)}>
          {paused ? 'Resume' : 'Pause'}
        </ActionButton>
      )}
      <FormDialog
        trigger="Edit"
        size="sm"
        title="Edit the source"
        action={updateSourceAction.bind(null, id)}
        submit="Save source"
      >
        <SourceFields source={source} hasFolder={hasFolder} />
      </FormDialog>
      <ConfirmDialog
        trigger="Delete"
        size="sm"
        title="Delete this source?"
        consequences={[
          'It is no longer imported, and a running import stops.',
          'Its posts stay in the catalog as they are.',
        ]}
        action={deleteSourceAction.bind(null, id)}
        submit="Delete source"
      />
    </>
  )
}
