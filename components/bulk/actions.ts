'use server'

import { requireAmount } from '@/components/billing/read-money'
import type { Side } from '@/components/billing/side'
import { readOptional, readText, readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { acceptCost, deleteDelivery, orderDelivery } from '@/lib/bulk/orders'
import { requestContext } from '@/lib/identity/request-context'
import { DELIVERY_PAGES } from './deliveries-table'

export async function orderAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { id } = await orderDelivery(await requestContext(), {
      license_id: readText(data, 'license_id'),
      since: readOptional(data, 'since'),
      site: readOptional(data, 'site'),
      max_posts: readWholeNumber(data, 'max_posts'),
    })
    return { goTo: `${DELIVERY_PAGES.dashboard}/${id}` }
  })
}

/** For a button that knows the whole order. */
export async function orderAgainAction(order: object): Promise<FormResult> {
  return runAction(async () => {
    const { id } = await orderDelivery(await requestContext(), order)
    return { goTo: `${DELIVERY_PAGES.dashboard}/${id}` }
  })
}

export async function acceptAction(id: string, currency: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { cost } = await acceptCost(await requestContext(), id, {
      max_cost: requireAmount(data, 'max_cost', currency),
    })
    return cost?.is_accepted ? 'Accepted the cost.' : 'Accepted a part of the cost. Downloads stop when it is reached.'
  })
}

export async function deleteAction(id: string, side: Side): Promise<FormResult> {
  return runAction(async () => {
    await deleteDelivery(await requestContext(), id)
    return { message: 'Deleted the delivery’s files.', goTo: DELIVERY_PAGES[side] }
  })
}
