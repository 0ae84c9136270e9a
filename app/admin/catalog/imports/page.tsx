import { FileUp } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CatalogHeader } from '@/components/catalog/catalog-header'
import { ImportsTable, STATUS_FILTER } from '@/components/catalog/imports/imports-table'
import { NoSites } from '@/components/catalog/imports/no-sites'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listImports } from '@/lib/catalog/imports/imports'
import { panelPage } from '../../panel-page'
import { siteChoices } from './site-choices'
import { UploadForm } from './upload-form'

export const metadata: Metadata = { title: 'Imports' }

export default async function ImportsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { sites, filters } = await siteChoices(context)
  const empty = (
    <EmptyState
      icon={FileUp}
      title="No imports yet"
      action={<ButtonLink href="/admin/catalog/sources">Go to sources</ButtonLink>}
    >
      Each uploaded file is listed here, and each run of a source, for 30 days.
    </EmptyState>
  )
  return (
    <>
      <CatalogHeader description="Fill the catalog from a file, and see what became of each of its rows." />
      {canEdit && sites.length > 0 && (
        <Card title="Upload a file">
          <UploadForm sites={sites} />
        </Card>
      )}
      <List
        title="Recent imports"
        actions={<AutoRefresh />}
        query={await readQuery(searchParams)}
        load={(query) => listImports(context, query)}
        search="Search by file name or address"
        filters={[STATUS_FILTER, ...filters]}
        empty={sites.length === 0 ? <NoSites /> : empty}
      >
        {(imports) => <ImportsTable imports={imports} />}
      </List>
    </>
  )
}
