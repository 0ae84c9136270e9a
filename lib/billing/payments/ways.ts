import { z } from 'zod'
import { requireCustomerId } from '@/lib/licensing/access'
import { collectorOf, connectedCollectors, WAYS_TO_PAY, type WayToPay } from '@/lib/licensing/collectors'
import { priceOfLicense } from '@/lib/licensing/offer'
import type { Change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import type { Customer } from '@/lib/platform/generated/client'
import { isFree, type Price, priceFromColumns } from '@/lib/pricing/price'

export const wayToPayView = z.object({
  currency: z.string().nullable().describe('Null while nothing has a price.'),
  provider: z.string().describe('airpay, stripe or transfer.'),
  way: z.enum(WAYS_TO_PAY).describe("page is a provider's page that saves nothing, so each invoice is paid there."),
})
export type WayToPayView = z.output<typeof wayToPayView>

/** Never empty. */
export async function loadWaysToPay(step: Pick<Change, 'tx' | 'config'>, customer: Customer): Promise<WayToPayView[]> {
  const own = await currenciesOf(step.tx, customer.id)
  const currencies = own.length > 0 ? own : await currenciesOnSale(step.tx)
  const fallback = [connectedCollectors(step.config)[0]?.currency ?? null]
  const ways: WayToPayView[] = []
  for (const currency of currencies.length > 0 ? currencies : fallback) {
    const { provider, way } = await collectorOf(step, customer, currency)
    ways.push({ currency, provider, way })
  }
  return ways
}

/** For a currency that the customer may not have used yet. */
export async function getWayToPay(context: Context, customerId: string, currency: string): Promise<WayToPay> {
  const { db, config } = context
  const id = await requireCustomerId(context, customerId, 'viewer')
  return (await collectorOf({ tx: db, config }, await db.customer.findUniqueOrThrow({ where: { id } }), currency)).way
}

async function currenciesOf(db: Transaction, customerId: string): Promise<string[]> {
  const licenses = await db.license.findMany({
    where: { customerId, status: { not: 'ended' } },
    select: { overrides: true, planVersion: { omit: { terms: true } } },
    orderBy: { id: 'desc' },
  })
  const unpaid = await db.invoice.groupBy({ by: ['currency'], where: { customerId, status: 'open' } })
  return [...new Set([...pricedIn(licenses.map(priceOfLicense)), ...unpaid.map(({ currency }) => currency)])]
}

export async function currenciesOnSale(db: Transaction): Promise<string[]> {
  const plans = await db.plan.findMany({ where: { listing: 'public', archivedAt: null } })
  const versions = await db.planVersion.findMany({
    where: { OR: plans.map(({ id, currentVersion }) => ({ planId: id, version: currentVersion })) },
    omit: { terms: true },
    orderBy: { id: 'desc' },
  })
  return pricedIn(versions.map(priceFromColumns))
}

function pricedIn(prices: Price[]): string[] {
  return [...new Set(prices.filter((price) => !isFree(price)).map(({ currency }) => currency))]
}
