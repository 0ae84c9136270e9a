import { z } from 'zod'
import { requireCustomerId } from '@/lib/licensing/access'
import { countCodeGuess, requireUsableCode } from '@/lib/licensing/discounts/redemption'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import type { CurrentPlan } from '@/lib/licensing/plan-schemas'
import { findPlan, isOnSale } from '@/lib/licensing/plans'
import { type DiscountRow, toDiscount } from '@/lib/licensing/timeline'
import { trialDaysFor } from '@/lib/licensing/trials'
import { hasStaffRole, requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { idField, optionalLine, slugField, wholeNumber } from '@/lib/platform/fields'
import type { Discount as StoredDiscount } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { type Price, priceFromColumns } from '@/lib/pricing/price'
import { MAX_QUOTED_BYTES, MAX_QUOTED_REQUESTS, quoteMonth } from '@/lib/pricing/quote'
import type { Discount } from '@/lib/pricing/timeline'
import { billView, type Tax, toBillView } from './line-view'
import { loadBillingSettings } from './settings'
import { loadTax } from './tax'

const requestsField = wholeNumber(0, MAX_QUOTED_REQUESTS)

export const quoteInput = z.strictObject({
  plan: slugField,
  requests: requestsField.default(0),
  bytes: wholeNumber(0, MAX_QUOTED_BYTES).default(0),
  requests_by_path: z
    .record(z.string(), requestsField)
    .default({})
    .describe("Those of the requests that go to each of the plan's priced paths."),
  customer_id: idField.optional().describe("Adds this customer's discounts and tax."),
  code: optionalLine(40).default('').describe('A discount code.'),
})

export const quoteView = billView
  .extend({
    plan: z.string(),
    plan_version: z.int(),
    interval: z.enum(['month', 'year']),
    trial_days: z.int().describe('Free days that would come first. They are not in the figures.'),
  })
  .meta({ id: 'Quote' })
export type QuoteView = z.output<typeof quoteView>

/** What a license's first month would cost, a yearly fee included whole. A lab asks about public plans, as itself. */
export async function createQuote(context: Context, input: unknown): Promise<QuoteView> {
  const { db, caller } = context
  if (caller.kind === 'anonymous') requireStaff(caller, 'viewer')
  const fields = parseInput(quoteInput, input)
  const isStaff = hasStaffRole(caller, 'viewer')
  const customerId =
    fields.customer_id === undefined ? undefined : await requireCustomerId(context, fields.customer_id, 'viewer')
  if (!isStaff && !customerId) throw fieldError('customer_id', 'Required.')
  if (!isStaff && customerId && fields.code) await countCodeGuess(context, customerId, fields.code)
  const plan = await findPlan(db, fields.plan)
  if (!plan || !(isStaff || isOnSale(plan))) throw fieldError('plan', 'There is no such plan.')

  return priceFirstMonth(context, plan, customerId, fields, await loadTax(db, customerId))
}

/** Checks nobody, and counts no guess. With no customer it is what a new one would be asked, with the default tax. */
export async function quotePlan(
  context: Context,
  plan: CurrentPlan,
  customerId: string | null,
  code: string,
): Promise<QuoteView> {
  const { taxName, defaultTaxRatePpm } = await loadBillingSettings(context.db)
  const tax = customerId ? await loadTax(context.db, customerId) : { taxName, taxRatePpm: defaultTaxRatePpm }
  const fields = { plan: plan.slug, requests: 0, bytes: 0, requests_by_path: {}, code }
  return priceFirstMonth(context, plan, customerId ?? undefined, fields, tax)
}

async function priceFirstMonth(
  context: Context,
  plan: CurrentPlan,
  customerId: string | undefined,
  fields: z.output<typeof quoteInput>,
  tax: Tax,
): Promise<QuoteView> {
  const version = plan.current
  const price = priceFromColumns(version)
  refuseStrayPaths(price, fields)
  const { lines } = quoteMonth(
    {
      planId: plan.id,
      planVersionId: version.id,
      planName: version.name,
      price,
      quota: entitlementOfVersion(version).quota,
    },
    { requests: fields.requests, bytes: fields.bytes, requestsByPath: fields.requests_by_path },
    await loadDiscounts(context, plan, price, customerId, fields.code),
  )
  return {
    plan: plan.slug,
    plan_version: version.version,
    interval: price.interval,
    trial_days: await trialDaysFor(context.db, customerId ?? '', version),
    ...toBillView(lines, price.currency, tax),
  }
}

function refuseStrayPaths(price: Price, { requests, requests_by_path }: z.output<typeof quoteInput>): void {
  const stray = Object.keys(requests_by_path).find((path) => !price.paths.some((priced) => priced.path === path))
  if (stray !== undefined) throw fieldError('requests_by_path', `The plan has no price for ${stray.slice(0, 100)}.`)
  if (Object.values(requests_by_path).reduce((sum, count) => sum + count, 0) > requests) {
    throw fieldError('requests_by_path', 'These add up to more than requests.')
  }
}

/** The customer's own that a license taken now would have, by its currency. Checks no caller. */
export async function loadCustomerDiscounts(
  { db, now }: Context,
  customerId: string,
): Promise<(currency: string) => Discount[]> {
  const atMs = now()
  const own = await db.discount.findMany({ where: { customerId, licenseId: null }, orderBy: { id: 'asc' } })
  return (wanted) =>
    own.filter(({ currency }) => (currency ?? wanted) === wanted).map((discount) => toDiscount(toRow(discount), atMs))
}

/** Those that a license taken now would have. */
async function loadDiscounts(
  context: Context,
  plan: CurrentPlan,
  price: Price,
  customerId: string | undefined,
  typedCode: string,
): Promise<Discount[]> {
  const at = new Date(context.now())
  const own = customerId ? (await loadCustomerDiscounts(context, customerId))(price.currency) : []
  if (!typedCode) return own
  const code = await requireUsableCode(context.db, at, typedCode, { planId: plan.id, price, customerId })
  if ((code.currency ?? price.currency) !== price.currency) return own
  const row = toRow({ ...code, name: code.code, coversRunningMonth: false, createdAt: at, endedAt: null })
  return [...own, toDiscount(row, at.getTime())]
}

function toRow(discount: Omit<StoredDiscount, 'customerId' | 'licenseId' | 'codeId' | 'isLoyalty'>): DiscountRow {
  return {
    id: discount.id,
    name: discount.name,
    percent_ppm: discount.percentPpm,
    amount_micros: discount.amountMicros?.toString() ?? null,
    currency: discount.currency,
    months: discount.months,
    covers_running_month: discount.coversRunningMonth,
    is_for_one_license: false,
    created_ms: discount.createdAt.getTime(),
    ended_ms: discount.endedAt?.getTime() ?? null,
    plan_ids: null,
  }
}
