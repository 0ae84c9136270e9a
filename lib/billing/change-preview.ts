import { z } from 'zod'
import { requireLicenseAccess } from '@/lib/licensing/access'
import { loadLicense } from '@/lib/licensing/licenses'
import { entitlementOfLicense, overridesOf } from '@/lib/licensing/offer'
import { planChangeInput } from '@/lib/licensing/plan-changes/schemas'
import { kindOfChange, priceAfter, refuseImpossibleChange } from '@/lib/licensing/plan-changes/steps'
import { findPlan, isOnSale } from '@/lib/licensing/plans'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { flagField, timeView, wholeNumber } from '@/lib/platform/fields'
import { parseQuery } from '@/lib/platform/paging'
import { toDecimal } from '@/lib/pricing/money'
import { priceMonth } from '@/lib/pricing/month'
import { monthAt } from '@/lib/pricing/periods'
import { isFree, priceView } from '@/lib/pricing/price'
import { partAt, periodEndAt, type Segment, type Timeline } from '@/lib/pricing/timeline'
import { loadBooks } from './books'
import { draftInvoice } from './draft'
import { billView, toBillView } from './line-view'
import { readTogether } from './statement'
import { loadTax } from './tax'

export const changePreviewQuery = planChangeInput.extend({
  plan_version: z.coerce
    .number('Use a whole number.')
    .pipe(wholeNumber(1, 2 ** 31 - 1))
    .optional()
    .describe('Left out, the current one. Only staff can preview an older one.'),
  at_once: flagField.default(false),
})

export const changePreviewView = z
  .object({
    kind: z.enum(['upgrade', 'downgrade']),
    effective_at: timeView,
    price: priceView.describe('What the license would cost.'),
    invoice: billView.nullable().describe('What would be invoiced at once.'),
    added_usage_charges: z
      .string()
      .describe(
        "The month's past requests keep only their share of the old quota. This is the overage which that adds.",
      ),
    included_requests: z.int().nullable().describe("The new plan's share of its quota, for the rest of that month."),
    ends_trial: z.boolean(),
    drops_overrides: z.boolean(),
  })
  .meta({ id: 'PlanChangePreview' })
export type ChangePreviewView = z.output<typeof changePreviewView>

/** What a change of plan would do if it were made now. It changes nothing. */
export async function previewPlanChange(
  context: Context,
  licenseId: string,
  input: unknown,
): Promise<ChangePreviewView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'viewer')
  const fields = parseQuery(changePreviewQuery, input)
  const isStaff = hasStaffRole(context.caller, 'viewer')
  const nowMs = context.now()

  return readTogether(context, async (tx) => {
    const found = await findPlan(tx, fields.plan)
    if (!found || !(isStaff || isOnSale(found))) throw fieldError('plan', 'This plan is not on offer.')
    const { plan_version: version = found.currentVersion } = fields
    const current = await tx.planVersion.findFirst({ where: { planId: found.id, version } })
    if (!current || !(isStaff || version === found.currentVersion))
      throw fieldError('plan_version', 'This version is not on offer.')
    const plan = { ...found, current }
    const license = await loadLicense(tx, id)
    await refuseImpossibleChange(tx, license, plan)
    const books = await loadBooks(tx, id, nowMs)
    const kind = kindOfChange(license, plan.current)
    const isNow = kind === 'upgrade' || (isStaff && fields.at_once)
    const startMs = isNow ? nowMs : periodEndAt(books.timeline, nowMs)

    const isSamePlan = plan.id === license.planId
    const timeline = withSegment(books.timeline, {
      startMs,
      planId: plan.id,
      planVersionId: plan.current.id,
      planName: plan.current.name,
      price: priceAfter(license, plan.current),
      quota: entitlementOfLicense({ planVersion: plan.current, overrides: isSamePlan ? license.overrides : {} }).quota,
      isTrial: false,
    })
    const draft = isNow ? draftInvoice({ ...books, timeline }, { asOfMs: nowMs, usage: null }) : null
    const usageUnder = (one: Timeline): bigint => priceMonth(one, monthAt(one.anchorMs, nowMs), books.usage).usageMicros
    return {
      kind,
      effective_at: new Date(startMs).toISOString(),
      price: priceAfter(license, plan.current),
      invoice: draft && toBillView(draft.lines, draft.currency, await loadTax(tx, customerId)),
      added_usage_charges: toDecimal(usageUnder(timeline) - usageUnder(books.timeline), timeline.currency),
      included_requests: partAt(timeline, startMs).includedRequests,
      ends_trial: isNow && (license.trialEndsAt?.getTime() ?? 0) > nowMs,
      drops_overrides: !isSamePlan && Object.keys(overridesOf(license)).length > 0,
    }
  })
}

function withSegment(timeline: Timeline, segment: Segment): Timeline {
  const [first, ...rest] = timeline.segments.filter(({ startMs }) => startMs < segment.startMs)
  return {
    ...timeline,
    currency: isFree(segment.price) ? timeline.currency : segment.price.currency,
    segments: first ? [first, ...rest, segment] : [segment],
  }
}
