import { Building2 } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listCustomers } from '@/lib/licensing/customers'
import { panelPage } from '../panel-page'
import { CustomersHeader } from './customers-header'

export const metadata: Metadata = { title: 'Customers' }

const KINDS = optionsOf({ lab: 'Labs', reader: 'Readers' })

export default async function CustomersPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <CustomersHeader canEdit={canEdit} />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listCustomers(context, query)}
        search="Search by name or e-mail"
        filters={[{ name: 'kind', label: 'Kind', all: 'Labs and readers', options: KINDS }]}
        empty={
          <EmptyState icon={Building2} title="No customers yet">
            A lab or a reader appears here on signing up. For a deal made elsewhere, add the customer and grant it a
            license.
          </EmptyState>
        }
      >
        {(customers) => (
          <Table
            label="Customers"
            rows={customers}
            rowKey={(customer) => customer.id}
            columns={[
              {
                header: 'Customer',
                cell: ({ id, kind, name, email, erased_at }) => (
                  <>
                    <Link className="row-link" prefetch={false} href={`/admin/customers/${id}`}>
                      {name}
                    </Link>
                    <Subline>
                      {kind === 'reader' && 'Reader · '}
                      {erased_at ? id : email}
                    </Subline>
                  </>
                ),
              },
              { header: 'Since (UTC)', cell: (customer) => <Time value={customer.created_at} precision="day" /> },
              { header: 'People', kind: 'number', cell: (customer) => customer.members },
              { header: 'Active licenses', kind: 'number', cell: (customer) => customer.active_licenses },
            ]}
          />
        )}
      </List>
    </>
  )
}
