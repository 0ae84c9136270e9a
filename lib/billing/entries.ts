import type { GateChange } from '@/lib/licensing/gate-change'
import type { Transaction } from '@/lib/platform/database'
import { newId } from '@/lib/platform/ids'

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

export async function addToBalance(
  { tx, at }: GateChange,
  { customerId, currency }: Account,
  entry: Entry,
): Promise<void> {
  if (entry.amountMicros === 0n) return
  await tx.balanceEntry.create({ data: { id: newId('bal'), customerId, currency, createdAt: at, ...entry } })
}

export async function addToCredit(step: GateChange, licenseId: string, entry: Entry): Promise<void> {
  if (entry.amountMicros === 0n) return
  await step.tx.creditEntry.create({ data: { id: newId('crd'), licenseId, createdAt: step.at, ...entry } })
  // No later month would settle it.
  await step.tx.license.updateMany({ where: { id: licenseId, status: 'ended' }, data: { billAt: step.at } })
  step.touchLicense(licenseId)
}
