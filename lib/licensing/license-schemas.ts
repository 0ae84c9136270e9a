import { z } from 'zod'
import { priceInput, priceView } from '@/lib/billing/price'
import { idField, optionalProse, prose, slugField, timeOrNull, timeView, wholeNumber } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import {
  entitlementFields,
  entitlementOfLicense,
  entitlementView,
  overridesOf,
  priceOfLicense,
  toEntitlementView,
} from './offer'
import { planVersionView } from './plan-schemas'
import type { SiteDirectory } from './site-directory'

export const LICENSE_STATUSES = ['pending', 'active', 'suspended', 'ended'] as const
export type LicenseStatus = (typeof LICENSE_STATUSES)[number]

export const overridesInput = z.strictObject({ ...entitlementFields, price: priceInput }).partial()
export type OverridesInput = z.input<typeof overridesInput>

export const grantInput = z.strictObject({
  customer_id: idField,
  plan: slugField,
  overrides: overridesInput.prefault({}),
})

export const licenseRequestInput = z.strictObject({
  plan: slugField,
  plan_version: wholeNumber(1, 2 ** 31 - 1),
  intended_use: prose(2000),
  accept_terms: z.literal(true, 'Accept the terms to ask for a license.'),
})

export const requiredReasonInput = z.strictObject({ reason: prose(2000).describe('The customer reads this.') })
export const optionalReasonInput = z.strictObject({
  reason: optionalProse(2000).default('').describe('The customer reads this.'),
})

export const licenseQuery = listQuery.extend({
  status: z.enum(LICENSE_STATUSES).optional(),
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
    overrides: entitlementView.extend({ price: priceView }).partial(),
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

export const LICENSE_PARTS = { customer: true, plan: true, planVersion: { omit: { terms: true } } } as const
export type LicenseRow = Prisma.LicenseGetPayload<{ include: typeof LICENSE_PARTS }>

export function toLicenseView(license: LicenseRow, sites: SiteDirectory): LicenseView {
  const { site_ids, ...overrides } = overridesOf(license)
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
    price: priceOfLicense(license),
    overrides: { ...(site_ids && { sites: site_ids.map((id) => sites.slugOf(id)) }), ...overrides },
    intended_use: license.intendedUse,
    terms_accepted_at: timeOrNull(license.termsAcceptedAt),
    terms_accepted_by: license.termsAcceptedByEmail,
    created_at: license.createdAt.toISOString(),
    started_at: timeOrNull(license.startedAt),
    ended_at: timeOrNull(license.endedAt),
  }
}
