import { z } from 'zod'
import {
  idField,
  optionalLine,
  optionalProse,
  prose,
  slugField,
  timeOrNull,
  timeView,
  wholeNumber,
} from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import { toDecimal } from '@/lib/pricing/money'
import { priceInput, priceView } from '@/lib/pricing/price'
import { contractInput, contractView } from './contract'
import {
  contractOfLicense,
  entitlementFields,
  entitlementOfLicense,
  entitlementView,
  overridesOf,
  priceOfLicense,
  toEntitlementView,
} from './offer'
import { OPEN_CHANGES, planChangeView, toPlanChangeView } from './plan-changes/schemas'
import { MAX_TRIAL_DAYS, planVersionView } from './plan-schemas'
import type { SiteDirectory } from './site-directory'

export const LICENSE_STATUSES = ['pending', 'active', 'suspended', 'ended'] as const
export type LicenseStatus = (typeof LICENSE_STATUSES)[number]

export const overridesInput = z
  .strictObject({ ...entitlementFields, price: priceInput, contract: contractInput })
  .partial()
export type OverridesInput = z.input<typeof overridesInput>

export const grantInput = z.strictObject({
  customer_id: idField,
  plan: slugField,
  overrides: overridesInput.prefault({}),
  trial_days: wholeNumber(0, MAX_TRIAL_DAYS).default(0).describe('A grant has no trial unless this says so.'),
})

export const licenseRequestInput = z.strictObject({
  plan: slugField,
  plan_version: wholeNumber(1, 2 ** 31 - 1),
  intended_use: prose(2000),
  code: optionalLine(40).default('').describe('A discount code.'),
  accept_terms: z.literal(true, 'Accept the terms to ask for a license.'),
})

export const requiredReasonInput = z.strictObject({ reason: prose(2000).describe('The customer reads this.') })
export const optionalReasonInput = z.strictObject({
  reason: optionalProse(2000).default('').describe('The customer reads this.'),
})

export const licenseQuery = listQuery.extend({
  status: z.enum(LICENSE_STATUSES).optional(),
  awaiting: z.enum(['approval', 'payment']).optional().describe('Pending licenses that wait for this.'),
  customer_id: idField.optional(),
  plan: slugField.optional(),
})

export const licenseView = z
  .object({
    id: z.string(),
    status: z.enum(LICENSE_STATUSES),
    status_reason: z.string().nullable(),
    customer_id: z.string(),
    customer_name: z.string(),
    customer_email: z.string(),
    plan: z.string(),
    plan_name: z.string(),
    plan_version: z.int(),
    entitlement: entitlementView.describe("What the gate enforces: the plan version's terms, with the overrides."),
    price: priceView,
    overrides: entitlementView.extend({ price: priceView, contract: contractView }).partial(),
    contract: contractView,
    awaiting: z.enum(['approval', 'payment']).nullable().describe('What a pending license waits for.'),
    trial_days: z.int(),
    trial_ends_at: timeView.nullable(),
    cancels_at: timeView.nullable(),
    by_membership: z.boolean().describe('It comes with an outside membership, and `cancels_at` moves on with that.'),
    unpaid_from: timeView.nullable().describe('From then on its keys get 402, unless its open invoices are paid.'),
    spending_caps: z
      .object({ customer: z.string().nullable(), publisher: z.string().nullable() })
      .describe("On each month's usage charges, by who set it. The lower one counts."),
    ask_first: z.boolean().describe('The customer wants to be told each price before it is charged.'),
    live_only: z.boolean().describe('The customer does without bulk delivery, whatever the terms allow.'),
    plan_changes: z.array(planChangeView).describe('Those that are asked for or scheduled.'),
    intended_use: z.string().nullable(),
    terms_accepted_at: timeView.nullable(),
    terms_accepted_by: z.string().nullable(),
    created_at: timeView,
    started_at: timeView.nullable(),
    ended_at: timeView.nullable(),
  })
  .meta({ id: 'License' })
export type LicenseView = z.output<typeof licenseView>

export const licenseDetailView = licenseView.extend({
  offer: planVersionView.describe('The plan version that the license holds, with its terms text.'),
})
export type LicenseDetailView = z.output<typeof licenseDetailView>

export const LICENSE_PARTS = {
  customer: true,
  plan: true,
  planVersion: { omit: { terms: true } },
  planChanges: OPEN_CHANGES,
} as const
export type LicenseRow = Prisma.LicenseGetPayload<{ include: typeof LICENSE_PARTS }>

export function toLicenseView(license: LicenseRow, sites: SiteDirectory): LicenseView {
  const { site_ids, ...overrides } = overridesOf(license)
  const price = priceOfLicense(license)
  const capOf = (micros: bigint | null): string | null => (micros === null ? null : toDecimal(micros, price.currency))
  return {
    id: license.id,
    status: license.status,
    status_reason: license.statusReason,
    customer_id: license.customerId,
    customer_name: license.customer.name,
    customer_email: license.customer.email,
    plan: license.plan.slug,
    plan_name: license.planVersion.name,
    plan_version: license.planVersion.version,
    entitlement: toEntitlementView(entitlementOfLicense(license), sites),
    price,
    overrides: { ...(site_ids && { sites: site_ids.map((id) => sites.slugOf(id)) }), ...overrides },
    contract: contractOfLicense(license),
    awaiting: license.status === 'pending' ? (license.approvedAt ? 'payment' : 'approval') : null,
    trial_days: license.trialDays,
    trial_ends_at: timeOrNull(license.trialEndsAt),
    cancels_at: timeOrNull(license.cancelsAt),
    by_membership: license.isByMembership,
    unpaid_from: timeOrNull(license.unpaidFrom),
    spending_caps: { customer: capOf(license.labCapMicros), publisher: capOf(license.publisherCapMicros) },
    ask_first: license.asksFirst,
    live_only: license.isLiveOnly,
    plan_changes: license.planChanges.map(toPlanChangeView),
    intended_use: license.intendedUse,
    terms_accepted_at: timeOrNull(license.termsAcceptedAt),
    terms_accepted_by: license.termsAcceptedByEmail,
    created_at: license.createdAt.toISOString(),
    started_at: timeOrNull(license.startedAt),
    ended_at: timeOrNull(license.endedAt),
  }
}
