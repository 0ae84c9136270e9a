import { z } from 'zod'
import { timeView } from '@/lib/platform/fields'

/** Rewards count as expiring this long before their end, and the customer is then told. */
export const EXPIRING_DAYS = 30
/** Volume is what was paid in this many months. */
export const VOLUME_MONTHS = 12
/** A payment that has aged out still holds a tier this long. */
export const TIER_GRACE_DAYS = 7
export const MAX_TIERS = 10
export const MAX_CURRENCIES = 10

/** Decimal amounts by currency. */
export type Amounts = Record<string, string>
const amountsView = z.record(z.string(), z.string())

export const tierView = z
  .object({
    level: z.int().describe('Its place, from 1 for the lowest.'),
    name: z.string(),
    minimum_paid: amountsView.describe('By currency. Reaching it in any one of them is enough.'),
    discount_percent: z.string(),
    reward_percent: z.string(),
  })
  .meta({ id: 'LoyaltyTier' })
export type Tier = z.output<typeof tierView>

export const programmeView = z
  .object({
    enabled: z.boolean(),
    name: z.string(),
    pending_days: z.int(),
    expiry_months: z.int(),
    tiers: z.array(tierView),
  })
  .meta({ id: 'LoyaltyProgramme' })
export type Programme = z.output<typeof programmeView>

export const rewardBalanceView = z
  .object({
    currency: z.string(),
    pending: z.string().describe('Earned, and not yet available.'),
    available: z.string().describe('Comes off the next invoice in this currency.'),
    expiring: z.string().describe(`The part of available that expires within ${EXPIRING_DAYS} days.`),
    shortfall: z.string().describe('Taken back after it was spent. Later rewards make it up; it is never billed.'),
    next_available_at: timeView.nullable(),
    next_expiry_at: timeView.nullable().describe('Of what is available.'),
  })
  .meta({ id: 'RewardBalance' })
export type RewardBalance = z.output<typeof rewardBalanceView>

export const standingView = z
  .object({
    customer_id: z.string(),
    programme: programmeView.nullable().describe('Null while it is off. Rewards can still be spent then.'),
    tier: tierView.nullable(),
    volume: amountsView.describe(`Money paid in the last ${VOLUME_MONTHS} months, before tax, by currency.`),
    next_tier: tierView.extend({ still_to_pay: amountsView }).nullable(),
    rewards: z.array(rewardBalanceView).describe('One for each currency in which the customer has earned any.'),
  })
  .meta({ id: 'LoyaltyStanding' })
export type Standing = z.output<typeof standingView>
