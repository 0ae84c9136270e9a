import { sumOf } from '@/lib/pricing/money'
import { priceMonth } from '@/lib/pricing/month'
import type { Books } from './draft'

/** What usage has cost in the months that are not yet invoiced, up to `month`: this is still to come off the credit. */
export function uninvoicedUsageMicros({ timeline, usage, closedMonths }: Books, month: number): bigint {
  const months = Array.from({ length: Math.max(0, month + 1 - closedMonths) }, (_, place) => closedMonths + place)
  return sumOf(months.map((one) => priceMonth(timeline, one, usage).usageMicros))
}
