import { z } from 'zod'
import { requireCustomerId } from '@/lib/licensing/access'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { currencyField, toDecimal } from '@/lib/pricing/money'
import { balancesOf, EXPIRING_MS, SPENDING_ORDER } from './balances'
import { loadProgramme } from './programme'
import { type Amounts, MAX_TIERS, rewardBalanceView, standingView, type Tier } from './schemas'

export const REWARD_ENTRY_KINDS = ['earned', 'taken_back', 'spent', 'returned', 'expired'] as const

export const rewardEntryQuery = listQuery.extend({
  kind: z.enum(REWARD_ENTRY_KINDS).optional(),
  currency: currencyField.optional(),
})
export const rewardEntryView = z
  .object({
    id: z.string(),
    kind: z.enum(REWARD_ENTRY_KINDS),
    currency: z.string(),
    amount: z.string(),
    description: z.string(),
    invoice_id: z.string(),
    created_at: timeView,
  })
  .meta({ id: 'RewardEntry' })
export type RewardEntryView = z.output<typeof rewardEntryView>

/** Newest first. */
export async function listRewardEntries(
  context: Context,
  customerId: string,
  input?: unknown,
): Promise<List<RewardEntryView>> {
  const { db } = context
  const id = await requireCustomerId(context, customerId, 'viewer')
  const query = parseQuery(rewardEntryQuery, input)
  const { kind, currency, search } = query
  const where = { customerId: id, kind, currency, description: search ? containing(search) : undefined }
  const list = await readList(query, { table: db.rewardEntry, where, find: (page) => db.rewardEntry.findMany(page) })
  return mapList(list, (entry) => ({
    id: entry.id,
    kind: entry.kind,
    currency: entry.currency,
    amount: toDecimal(entry.amountMicros, entry.currency),
    description: entry.description,
    invoice_id: entry.invoiceId,
    created_at: entry.createdAt.toISOString(),
  }))
}

const BAD_LEVEL = `Use a whole number from 0 to ${MAX_TIERS}.`

export const memberQuery = listQuery.extend({
  level: z.coerce
    .number(BAD_LEVEL)
    .int(BAD_LEVEL)
    .min(0, BAD_LEVEL)
    .max(MAX_TIERS, BAD_LEVEL)
    .optional()
    .describe('That of a tier, or 0 for those in none.'),
})
export const memberView = standingView
  .pick({ customer_id: true, tier: true, volume: true, rewards: true })
  .extend({ customer_name: z.string() })
  .meta({ id: 'LoyaltyMember' })
export type MemberView = z.output<typeof memberView>

/** The customers that have volume or rewards, newest first. */
export async function listMembers({ db, caller, now }: Context, input?: unknown): Promise<List<MemberView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(memberQuery, input)
  const where: Prisma.LoyaltyAccountWhereInput = {
    level: query.level === 0 ? null : query.level,
    customer: { name: query.search ? containing(query.search) : undefined },
    OR: [
      { level: { not: null } },
      { volume: { not: {} } },
      { customer: { invoices: { some: { rewardLot: { leftMicros: { not: 0 } } } } } },
    ],
  }
  const include = { customer: { select: { name: true } } } as const
  const list = await readList(query, {
    table: db.loyaltyAccount,
    where,
    find: (page) => db.loyaltyAccount.findMany({ ...page, include }),
  })
  const ofPage = { customerId: { in: list.data.map(({ id }) => id) } }
  const lots = await db.rewardLot.findMany({ where: ofPage, orderBy: SPENDING_ORDER })
  return mapList(list, ({ id, customer, tier, volume }) => ({
    customer_id: id,
    customer_name: customer.name,
    tier: tier as Tier | null,
    volume: volume as Amounts,
    rewards: balancesOf(
      lots.filter(({ customerId }) => customerId === id),
      new Date(now()),
    ),
  }))
}

const rewardSums = rewardBalanceView.pick({ pending: true, available: true, expiring: true, shortfall: true }).extend({
  owed: z.string().describe('Pending and available together.'),
  spent: z.string().describe('On invoices so far, less what came back.'),
  expired: z.string(),
})
type RewardSum = keyof z.output<typeof rewardSums>

export const loyaltySummaryView = z
  .object({
    tiers: z.array(z.object({ level: z.int(), name: z.string(), members: z.int() })).describe('Empty while it is off.'),
    rewards: z.array(rewardSums.extend({ currency: z.string() })),
    reviews_due: z.int().describe('Customers whom the worker has yet to bring up to date.'),
  })
  .meta({ id: 'LoyaltySummary' })
export type LoyaltySummary = z.output<typeof loyaltySummaryView>

export async function getLoyaltySummary({ db, caller, now }: Context): Promise<LoyaltySummary> {
  requireStaff(caller, 'viewer')
  const [at, soon] = [new Date(now()), new Date(now() + EXPIRING_MS)]
  const counts = await db.loyaltyAccount.groupBy({ by: ['level'], _count: true })
  const sums = await db.$queryRaw<(Record<RewardSum, string | null> & { currency: string })[]>`
    SELECT currency,
      sum(left_micros) FILTER (WHERE is_held)::text AS owed,
      sum(left_micros) FILTER (WHERE is_held AND available_at > ${at})::text AS pending,
      sum(left_micros) FILTER (WHERE is_held AND available_at <= ${at})::text AS available,
      sum(left_micros) FILTER (WHERE is_held AND available_at <= ${at} AND expires_at <= ${soon})::text AS expiring,
      sum(-left_micros) FILTER (WHERE left_micros < 0)::text AS shortfall,
      sum((SELECT sum(amount_micros) FROM reward_uses WHERE lot_id = lot.invoice_id))::text AS spent,
      sum(expired_micros)::text AS expired
    FROM (SELECT *, left_micros > 0 AND expires_at > ${at} AS is_held FROM reward_lots) lot
    GROUP BY currency ORDER BY currency`
  return {
    tiers: ((await loadProgramme(db))?.tiers ?? []).map(({ level, name }) => ({
      level,
      name,
      members: counts.find((count) => count.level === level)?._count ?? 0,
    })),
    rewards: sums.map((row) => {
      const money = (sum: RewardSum): string => toDecimal(BigInt(row[sum] ?? 0), row.currency)
      return {
        currency: row.currency,
        owed: money('owed'),
        pending: money('pending'),
        available: money('available'),
        expiring: money('expiring'),
        shortfall: money('shortfall'),
        spent: money('spent'),
        expired: money('expired'),
      }
    }),
    reviews_due: await db.loyaltyAccount.count({ where: { reviewAt: { lte: at } } }),
  }
}
