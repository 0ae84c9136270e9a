import type { Transaction } from '@/lib/platform/database'
import { fromDecimal } from '@/lib/pricing/money'
import type { Amounts, Programme, Tier } from './schemas'

const UNSET: Programme = { enabled: false, name: 'Volume rewards', pending_days: 30, expiry_months: 12, tiers: [] }

/** On or off. */
export async function loadProgrammeSettings(db: Transaction): Promise<Programme> {
  const row = await db.loyaltyProgramme.findUnique({ where: { id: 1 } })
  if (!row) return UNSET
  return {
    enabled: row.isEnabled,
    name: row.name,
    pending_days: row.pendingDays,
    expiry_months: row.expiryMonths,
    tiers: row.tiers as Tier[],
  }
}

/** Null while it is off. Anyone may know it. */
export async function loadProgramme(db: Transaction): Promise<Programme | null> {
  const programme = await loadProgrammeSettings(db)
  return programme.enabled ? programme : null
}

/** The highest that is reached in any one currency. A minimum of zero still takes a payment. */
export function tierFor({ tiers }: Programme, volume: Amounts): Tier | null {
  const isReached = ([currency, minimum]: [string, string]): boolean => {
    const paidMicros = fromDecimal(volume[currency] ?? '0')
    return paidMicros > 0n && paidMicros >= fromDecimal(minimum)
  }
  return tiers.findLast((tier) => Object.entries(tier.minimum_paid).some(isReached)) ?? null
}

/** Such as `5% off every license` and `2% back in rewards`. */
export function benefitsOf({
  discount_percent,
  reward_percent,
}: Tier): { kind: 'discount' | 'reward'; text: string }[] {
  return [
    ...(discount_percent === '0'
      ? []
      : [{ kind: 'discount' as const, text: `${discount_percent}% off every license` }]),
    ...(reward_percent === '0' ? [] : [{ kind: 'reward' as const, text: `${reward_percent}% back in rewards` }]),
  ]
}
