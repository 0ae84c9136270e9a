import type { GateChange } from '@/lib/licensing/gate-change'
import type { Transaction } from '@/lib/platform/database'
import { newId } from '@/lib/platform/ids'
import { atLeastZero } from '@/lib/pricing/money'
import { loadAvailableRewards } from './loyalty/balances'
import { markForReview } from './loyalty/due'

// The two running sums: a customer's balance, and a license's prepaid credit.

interface Entry {
  amountMicros: bigint
  description: string
  invoiceId?: string | null
}

export interface Account {
  customerId: string
  currency: string
}

export async function loadBalance(db: Transaction, { customerId, currency }: Account): Promise<bigint> {
  const { _sum } = await db.balanceEntry.aggregate({ where: { customerId, currency }, _sum: { amountMicros: true } })
  return _sum.amountMicros ?? 0n
}

/** What would come off an invoice that is issued now: credit in the balance, and rewards. */
export async function loadCreditToSpend({ tx, at }: Pick<GateChange, 'tx' | 'at'>, account: Account): Promise<bigint> {
  return atLeastZero(await loadBalance(tx, account)) + (await loadAvailableRewards(tx, account, at))
}

export async function addToBalance(step: GateChange, { customerId, currency }: Account, entry: Entry): Promise<void> {
  if (entry.amountMicros === 0n) return
  await step.tx.balanceEntry.create({ data: { id: newId('bal'), customerId, currency, createdAt: step.at, ...entry } })
  await markForReview(step, customerId)
}

export async function addToCredit(step: GateChange, licenseId: string, entry: Entry): Promise<void> {
  if (entry.amountMicros === 0n) return
  await step.tx.creditEntry.create({ data: { id: newId('crd'), licenseId, createdAt: step.at, ...entry } })
  // No later month would settle it.
  await step.tx.license.updateMany({ where: { id: licenseId, status: 'ended' }, data: { billAt: step.at } })
  step.touchLicense(licenseId)
}
