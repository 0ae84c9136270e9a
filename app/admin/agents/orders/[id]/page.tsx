import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { OrderCards } from '@/components/orders/order-cards'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { CopyText } from '@/components/ui/code'
import { Description } from '@/components/ui/description-list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { Subline } from '@/components/ui/table'
import { getOrder } from '@/lib/commerce/orders/records'
import { panelPage } from '../../../panel-page'
import { resendOrderAction } from '../actions'
import { Deliveries } from './deliveries'

export const metadata: Metadata = { title: 'Order' }

interface OrderPageProps {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function OrderPage({ params, searchParams }: OrderPageProps): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const order = await orNotFound(getOrder(context, (await params).id))
  const { id, webhook } = order
  return (
    <>
      <PageHeader
        back={{ href: '/admin/agents/orders', label: 'Orders' }}
        title={`Order of ${order.plan_name}`}
        actions={
          <>
            {webhook === 'pending' && <AutoRefresh everySeconds={2} />}
            {canEdit && webhook !== 'none' && (
              <ActionButton action={resendOrderAction.bind(null, id)}>Send again</ActionButton>
            )}
          </>
        }
      />
      <OrderCards order={order} side="admin">
        <Description term="Customer">
          <Link className="link" href={`/admin/customers/${order.customer_id}`}>
            {order.customer_name}
          </Link>
        </Description>
        <Description term="Platform">
          <CopyText value={order.platform} label="URL of the platform’s profile" />
          <Subline>UCP {order.version}</Subline>
        </Description>
        <Description term="Checkout">
          <Link className="link" href={`/admin/agents/checkouts/${order.checkout_id}`}>
            {order.is_signed ? 'Signed by the platform' : 'Opened without a signature'}
          </Link>
        </Description>
      </OrderCards>
      <Deliveries context={context} order={order} query={await readQuery(searchParams)} />
    </>
  )
}
