import { requireCustomerId } from '@/lib/licensing/access'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { atLeastZero, fromDecimal, roundToMinorUnit, toDecimal } from '@/lib/pricing/money'
import { percentField, percentOf } from '@/lib/pricing/percent'
import type { BillView } from '../line-view'
import { balancesOf, loadLots } from './balances'
import { loadProgramme, tierFor } from './programme'
import type { Amounts, Standing, Tier } from './schemas'

/** Checks no caller. */
export async function loadStanding(db: Transaction, customerId: string, nowMs: number): Promise<Standing> {
  const programme = await loadProgramme(db)
  const account = programme && (await db.loyaltyAccount.findUnique({ where: { id: customerId } }))
  const tier = (account?.tier ?? null) as Tier | null
  const volume = (account?.volume ?? {}) as Amounts
  const next = programme?.tiers[tier?.level ?? 0]
  return {
    customer_id: customerId,
    programme,
    tier,
    volume,
    next_tier: next ? { ...next, still_to_pay: stillToPay(next, volume) } : null,
    rewards: balancesOf(await loadLots(db, customerId), new Date(nowMs)),
  }
}

function stillToPay({ minimum_paid }: Tier, volume: Amounts): Amounts {
  return Object.fromEntries(
    Object.entries(minimum_paid).map(([currency, minimum]) => [
      currency,
      toDecimal(atLeastZero(fromDecimal(minimum) - fromDecimal(volume[currency] ?? '0')), currency),
    ]),
  )
}

/** Whether there is anything to show: the programme is on, or the customer has had rewards. Checks no caller. */
export async function hasStanding(db: Transaction, customerId: string): Promise<boolean> {
  return (await loadProgramme(db)) !== null || (await db.rewardLot.findFirst({ where: { customerId } })) !== null
}

export async function getStanding(context: Context, customerId: string): Promise<Standing> {
  return loadStanding(context.db, await requireCustomerId(context, customerId, 'viewer'), context.now())
}

export interface RewardForecast {
  earnedMicros: bigint
  /** The one that the customer would be in with this bill paid, which sets the rate. */
  tier: Tier | null
}

/** If the bill were invoiced now and what rewards leave of it were paid in money. */
export function forecastReward(
  { programme, tier: held, volume, rewards }: Standing,
  bill: Pick<BillView, 'currency' | 'subtotal' | 'total'>,
): RewardForecast {
  const { currency } = bill
  const totalMicros = atLeastZero(fromDecimal(bill.total))
  const availableMicros = fromDecimal(rewards.find((balance) => balance.currency === currency)?.available ?? '0')
  const moneyMicros = atLeastZero(totalMicros - availableMicros)
  const paidMicros = moneyMicros && roundToMinorUnit(moneyMicros * fromDecimal(bill.subtotal), currency, totalMicros)
  const withBill = toDecimal(fromDecimal(volume[currency] ?? '0') + paidMicros, currency)
  const reached = programme && tierFor(programme, { ...volume, [currency]: withBill })
  const tier = (reached?.level ?? 0) > (held?.level ?? 0) ? reached : held
  return {
    earnedMicros: tier ? percentOf(paidMicros, percentField.parse(tier.reward_percent), currency) : 0n,
    tier,
  }
}
