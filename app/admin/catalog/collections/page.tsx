import { Library } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { CatalogHeader } from '@/components/catalog/catalog-header'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listCollections } from '@/lib/catalog/collections/collections'
import { panelPage } from '../../panel-page'
import { CollectionDialog } from './collection-dialog'
import { ruleInWords } from './rule-words'

export const metadata: Metadata = { title: 'Collections' }

export default async function CollectionsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <CatalogHeader
        description="Selections that labs can ask for by name, over CoMP. The plans still decide who may read a post."
        actions={canEdit && <CollectionDialog context={context} />}
      />
      <List
        query={await readQuery(searchParams)}
        load={(filters) => listCollections(context, filters)}
        search="Search collections"
        empty={
          <EmptyState icon={Library} title="No collections yet">
            Make one for a subject or a series, and fill it by picking posts or with a rule.
          </EmptyState>
        }
      >
        {(collections) => (
          <Table
            label="Collections"
            rows={collections}
            rowKey={({ slug }) => slug}
            columns={[
              {
                header: 'Collection',
                cell: ({ slug, name }) => (
                  <>
                    <Link className="row-link" prefetch={false} href={`/admin/catalog/collections/${slug}`}>
                      {name}
                    </Link>
                    <Subline>{slug}</Subline>
                  </>
                ),
              },
              { header: 'Rule', cell: ({ rule }) => ruleInWords(rule) ?? <span className="text-muted">None</span> },
              { header: 'Picked posts', kind: 'number', cell: ({ posts }) => formatNumber(posts.length) },
              { header: 'Changed', cell: ({ changed_at }) => <Time value={changed_at} /> },
            ]}
          />
        )}
      </List>
    </>
  )
}
