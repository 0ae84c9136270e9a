import { BadgePercent } from 'lucide-react'
import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { listDiscounts } from '@/lib/licensing/discounts/discounts'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { DiscountsTable } from './discounts-table'
import { GrantDiscountDialog } from './grant-discount-dialog'

const SHOWN_ROWS = 5

/** A customer's latest discounts, for its page in the panel. */
export async function DiscountsCard({
  context,
  customerId,
}: {
  context: Context
  customerId: string
}): Promise<ReactNode> {
  const canEdit = hasStaffRole(context.caller, 'admin')
  const { data, total } = await listDiscounts(context, { customer_id: customerId, loyalty: false, limit: SHOWN_ROWS })
  return (
    <Card
      flush
      title="Discounts"
      actions={
        <>
          {total > data.length && (
            <ButtonLink size="sm" href={`/admin/discounts?customer_id=${customerId}`}>
              All discounts
            </ButtonLink>
          )}
          {canEdit && <GrantDiscountDialog context={context} customer={customerId} size="sm" />}
        </>
      }
    >
      {total > 0 ? (
        <DiscountsTable discounts={data} canEdit={canEdit} />
      ) : (
        <EmptyState icon={BadgePercent} title="No discounts">
          Those that you give, and the codes that it uses, appear here.
        </EmptyState>
      )}
    </Card>
  )
}
