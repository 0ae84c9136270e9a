import { BadgePercent } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { DiscountsTable } from '@/components/discounts/discounts-table'
import { GrantDiscountDialog } from '@/components/discounts/grant-discount-dialog'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listDiscounts } from '@/lib/licensing/discounts/discounts'
import { customerFilter, customerOptions } from '../choices'
import { panelPage } from '../panel-page'
import { DiscountsHeader } from './discounts-header'

export const metadata: Metadata = { title: 'Discounts' }

export default async function DiscountsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <DiscountsHeader
        actions={
          canEdit && (
            <GrantDiscountDialog context={context} customer={await customerOptions(context)} variant="primary" />
          )
        }
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listDiscounts(context, { ...query, loyalty: false })}
        search="Search by name"
        filters={[await customerFilter(context)]}
        empty={
          <EmptyState icon={BadgePercent} title="No discounts yet">
            Give one to a customer, or make a code that labs can enter themselves.
          </EmptyState>
        }
      >
        {(discounts) => <DiscountsTable discounts={discounts} canEdit={canEdit} showsCustomer />}
      </List>
    </>
  )
}
