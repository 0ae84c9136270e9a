import { z } from 'zod'
import { requireLicenseAccess } from '@/lib/licensing/access'
import { loadLicense } from '@/lib/licensing/licenses'
import { priceOfLicense } from '@/lib/licensing/offer'
import { capOf } from '@/lib/licensing/spending-caps'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { timeView } from '@/lib/platform/fields'
import { toDecimal } from '@/lib/pricing/money'
import { priceMonth } from '@/lib/pricing/month'
import { lastMonthOf, partAt, periodEndAt, runningAtMs } from '@/lib/pricing/timeline'
import { loadBooks } from './books'
import { billView, toBillView } from './line-view'
import { foreseeInvoice } from './next-invoice'
import { spendingOfCap, spendingOfCredit } from './spending'
import { loadTax } from './tax'

export const chargesView = z
  .object({
    license_id: z.string(),
    currency: z.string(),
    month_to_date: billView.describe(
      "The running month's fees and its usage so far. For a pending license, its first month.",
    ),
    usage_charges: z.string().describe('What the usage adds to that, after discounts and before tax. Caps go by this.'),
    spending_cap: z.string().nullable(),
    credit_left: z
      .string()
      .nullable()
      .describe('Prepaid credit, less the usage not yet invoiced. Null if there is no such thing.'),
    is_at_cap: z.boolean(),
    is_out_of_credit: z.boolean(),
    period_ends_at: timeView.nullable().describe('When a downgrade or a cancellation would take effect.'),
    discount_ids: z.array(z.string()).describe('Those that count in this month or a later one.'),
    next_invoice: billView
      .extend({ closes_at: timeView })
      .nullable()
      .describe('If there were no more requests. Null if it would be empty.'),
    billing_error: z.string().nullable().describe('Why the last attempt to bill it failed. For staff only.'),
  })
  .meta({ id: 'Charges' })
export type ChargesView = z.output<typeof chargesView>

/** All of it from one moment, so that a closing cannot be seen half done. */
export function readTogether<Result>({ db }: Context, read: (tx: Transaction) => Promise<Result>): Promise<Result> {
  return db.$transaction(read, { isolationLevel: 'RepeatableRead' })
}

/** What the license has cost this month, and what its next invoice would say. */
export async function getCharges(context: Context, licenseId: string): Promise<ChargesView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'viewer')
  const nowMs = context.now()
  const { license, books, tax } = await readTogether(context, async (tx) => ({
    license: await loadLicense(tx, id),
    books: await loadBooks(tx, id, nowMs),
    tax: await loadTax(tx, customerId),
  }))
  const { timeline, usage, creditMicros } = books
  const { currency } = timeline
  const part = partAt(timeline, runningAtMs(timeline, nowMs))
  const { month, segment } = part
  const isRunning = license.startedAt !== null && license.status !== 'ended'
  const credit = spendingOfCredit(books, part)
  const isFreeOfCharge = !license.startedAt && (license.trialDays > 0 || license.status === 'ended')
  const price = priceMonth(timeline, month, usage, nowMs)

  const next = license.startedAt ? foreseeInvoice(books, nowMs) : null
  const capMicros = capOf(license)
  const isPrepaid = segment.isTrial ? priceOfLicense(license).prepaid : segment.price.prepaid
  const hasCredit = (isPrepaid || creditMicros !== 0n) && books.closedMonths <= lastMonthOf(timeline)
  return {
    license_id: id,
    currency,
    month_to_date: toBillView(isFreeOfCharge ? [] : price.lines, currency, tax),
    usage_charges: toDecimal(price.usageMicros, currency),
    spending_cap: capMicros === null ? null : toDecimal(capMicros, currency),
    credit_left: hasCredit ? toDecimal(creditMicros - credit.spentMicros, currency) : null,
    is_at_cap: isRunning && capMicros !== null && spendingOfCap(books, part, capMicros).isReached,
    is_out_of_credit: isRunning && segment.price.prepaid && credit.isReached,
    period_ends_at: isRunning ? new Date(periodEndAt(timeline, nowMs)).toISOString() : null,
    discount_ids: timeline.discounts
      .filter(({ firstMonth, endMonth }) => endMonth > Math.max(month, firstMonth))
      .map(({ id }) => id),
    next_invoice: next && {
      ...toBillView(next.draft.lines, currency, tax),
      closes_at: new Date(next.closesMs).toISOString(),
    },
    billing_error: hasStaffRole(context.caller, 'viewer') ? license.billingError : null,
  }
}
