import type { Transaction } from '@/lib/platform/database'
import type { Tax } from './line-view'
import { loadBillingSettings } from './settings'

/** The customer's own rate, or else the publisher's default. With no customer there is no tax. */
export async function loadTax(db: Transaction, customerId: string | undefined): Promise<Tax> {
  const { taxName, defaultTaxRatePpm } = await loadBillingSettings(db)
  if (customerId === undefined) return { taxName, taxRatePpm: 0 }
  const { taxRatePpm } = await db.customer.findUniqueOrThrow({ where: { id: customerId } })
  return { taxName, taxRatePpm: taxRatePpm ?? defaultTaxRatePpm }
}
