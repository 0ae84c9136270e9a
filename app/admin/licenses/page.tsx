import { FileSignature } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listLicenses } from '@/lib/licensing/licenses'
import { planFilter } from '../choices'
import { panelPage } from '../panel-page'
import { GrantDialog } from './grant-dialog'
import { LicensesTable, STATUS_FILTER } from './licenses-table'

export const metadata: Metadata = { title: 'Licenses' }

export default async function LicensesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <PageHeader
        title="Licenses"
        description="Each is one customer on one version of a plan."
        actions={canEdit && <GrantDialog context={context} />}
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listLicenses(context, query)}
        search="Search by customer, plan or id"
        filters={[STATUS_FILTER, { name: 'awaiting', label: 'Waiting for', type: 'chip' }, await planFilter(context)]}
        empty={
          <EmptyState icon={FileSignature} title="No licenses yet">
            Labs ask for one on your public page. You can also grant one to a customer yourself.
          </EmptyState>
        }
      >
        {(licenses) => <LicensesTable context={context} licenses={licenses} showsCustomer />}
      </List>
    </>
  )
}
