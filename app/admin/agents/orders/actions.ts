'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { formatCount } from '@/components/ui/format'
import { resendOrder, resendOrders } from '@/lib/commerce/orders/deliveries/records'
import { requestContext } from '@/lib/identity/request-context'

export async function resendOrderAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await resendOrder(await requestContext(), id)
    return 'The order is queued to be sent again.'
  })
}

export async function resendOrdersAction(webhook: string): Promise<FormResult> {
  return runAction(async () => {
    const { orders } = await resendOrders(await requestContext(), { webhook })
    return `${formatCount(orders, 'order is', 'orders are')} queued to be sent again.`
  })
}
