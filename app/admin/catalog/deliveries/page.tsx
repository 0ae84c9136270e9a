import { PackageOpen } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { DeliveriesTable, STATUS_FILTER } from '@/components/bulk/deliveries-table'
import { CatalogHeader } from '@/components/catalog/catalog-header'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listDeliveries } from '@/lib/bulk/deliveries'
import { customerFilter, LICENSE_CHIP } from '../../choices'
import { panelPage } from '../../panel-page'

export const metadata: Metadata = { title: 'Bulk deliveries' }

export default async function DeliveriesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context } = await panelPage()
  return (
    <>
      <CatalogHeader description="What labs have ordered in bulk. Each post is billed as one request, when its file is first downloaded." />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listDeliveries(context, query)}
        search="Search by customer, plan or id"
        filters={[STATUS_FILTER, await customerFilter(context), LICENSE_CHIP]}
        empty={
          <EmptyState
            icon={PackageOpen}
            title="No deliveries yet"
            action={<ButtonLink href="/admin/plans">See the plans</ButtonLink>}
          >
            A lab can order one if its plan allows bulk delivery.
          </EmptyState>
        }
      >
        {(deliveries) => <DeliveriesTable deliveries={deliveries} side="admin" />}
      </List>
    </>
  )
}
