import { Rss } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CatalogHeader } from '@/components/catalog/catalog-header'
import { NoSites } from '@/components/catalog/imports/no-sites'
import { SourceFields } from '@/components/catalog/imports/source-fields'
import { SourcesTable } from '@/components/catalog/imports/sources-table'
import { SelectField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listSources } from '@/lib/catalog/imports/sources'
import { panelPage } from '../../panel-page'
import { siteChoices } from '../imports/site-choices'
import { createSourceAction } from './actions'
import { RatesCard } from './rates-card'

export const metadata: Metadata = { title: 'Sources' }

export default async function SourcesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { sites, filters, hasFolder } = await siteChoices(context)
  const add = (
    <FormDialog
      trigger="Add source"
      variant="primary"
      title="Add a source"
      action={createSourceAction}
      submit="Add and import"
    >
      <SelectField name="site" label="Site" options={sites} />
      <SourceFields hasFolder={hasFolder} />
    </FormDialog>
  )
  const empty = (
    <EmptyState icon={Rss} title="No sources yet">
      {canEdit
        ? 'Most sites list all their pages at /sitemap.xml, and their newest at /feed or /rss. The sample site has /sitemap.xml and /feed.xml.'
        : 'They appear here once an admin has added one.'}
    </EmptyState>
  )
  return (
    <>
      <CatalogHeader
        description="Sitemaps, feeds and folders that keep the catalog up to date."
        actions={canEdit && sites.length > 0 && add}
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listSources(context, query)}
        search="Search by address"
        filters={filters}
        empty={sites.length === 0 ? <NoSites /> : empty}
      >
        {(sources) => <SourcesTable sources={sources} />}
      </List>
      {sites.length > 0 && <RatesCard context={context} sites={sites} canEdit={canEdit} />}
    </>
  )
}
