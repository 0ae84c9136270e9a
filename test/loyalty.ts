import { updateProgramme } from '@/lib/billing/loyalty/editing'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { grantLicense } from '@/lib/licensing/license-grants'
import { putPlan } from '@/lib/licensing/plan-editing'
import type { newBillingMarket } from './billing'
import { PLAN } from './market'

export const PROGRAMME = {
  enabled: true,
  name: 'Harbour Club',
  pending_days: 0,
  expiry_months: 12,
  tiers: [
    { name: 'Silver', minimum_paid: { USD: '1000' }, discount_percent: '10', reward_percent: '2' },
    { name: 'Gold', minimum_paid: { USD: '5000' }, discount_percent: '20', reward_percent: '5' },
  ],
}

type Market = Pick<Awaited<ReturnType<typeof newBillingMarket>>, 'system' | 'work' | 'advance'>

/**
 * Switches PROGRAMME on, with `changes`, and has the customer pay 1,000.00 for a license of its own. It is then in
 * Silver, with 20.00 in rewards. The clock moves on by a second.
 */
export async function joinProgramme(market: Market, customer: { id: string }, changes: object = {}) {
  const { system } = market
  await updateProgramme(system, { ...PROGRAMME, ...changes })
  const { slug } = await putPlan(system, `volume-${customer.id}`, { ...PLAN, price: { base: '1000' } })
  const license = await grantLicense(system, { customer_id: customer.id, plan: slug })
  await market.work()
  const invoice = await system.db.invoice.findFirstOrThrow({ where: { licenseId: license.id } })
  const payment = await recordTransfer(system, invoice.id)
  market.advance(1000)
  return { license, invoice, payment }
}
