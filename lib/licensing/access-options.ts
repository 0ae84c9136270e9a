import { chargesForUsage } from '@/lib/pricing/price'
import type { PlanView } from './plan-schemas'

/** A way to get a plan's content, in words that a buyer can choose by. */
export interface AccessOption {
  id: 'live' | 'live_and_bulk'
  title: string
  description: string
}

export function accessOptionsOf({
  delivery,
  price,
}: Pick<PlanView, 'delivery' | 'price'>): [live: AccessOption, ...others: AccessOption[]] {
  const reading = 'Read pages and posts one request at a time, from the moment that the license starts.'
  const live = { id: 'live', title: 'Live access', description: reading } as const
  if (!delivery.bulk) return [live]
  const billing = chargesForUsage(price) ? "at the plan's usage prices" : 'at no further charge'
  return [
    { ...live, description: `${reading} Bulk deliveries stay off until the license's owner switches them on.` },
    {
      id: 'live_and_bulk',
      title: 'Live access with bulk export',
      description: `Also download the catalog as files. Each post that you download counts as one request, ${billing}.`,
    },
  ]
}
