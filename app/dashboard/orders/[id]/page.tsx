import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { OrderCards } from '@/components/orders/order-cards'
import { ButtonLink } from '@/components/ui/button'
import { Description } from '@/components/ui/description-list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { Subline } from '@/components/ui/table'
import { getOrder } from '@/lib/commerce/orders/records'
import { requireLab } from '@/lib/identity/request-context'
import { memberRoleOf } from '@/lib/platform/caller'

export const metadata: Metadata = { title: 'Order' }

export default async function OrderPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context } = await requireLab()
  const order = await orNotFound(getOrder(context, (await params).id))
  if (!memberRoleOf(context.caller, order.customer_id)) redirect(`/admin/agents/orders/${order.id}`)
  return (
    <>
      <PageHeader
        title={`Order of ${order.plan_name}`}
        description={order.customer_name}
        actions={<ButtonLink href={`/dashboard/licenses/${order.license_id}`}>Open the license</ButtonLink>}
      />
      <OrderCards order={order} side="dashboard">
        <Description term="Placed through">
          {new URL(order.platform).host}
          <Subline>It can see this order’s charges and adjustments, and none of your keys or details</Subline>
        </Description>
      </OrderCards>
    </>
  )
}
