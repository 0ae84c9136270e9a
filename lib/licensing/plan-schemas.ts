import { z } from 'zod'
import { flagField, line, optionalProse, timeOrNull, timeView, wholeNumber } from '@/lib/platform/fields'
import type { Plan, PlanVersion } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import { priceFromColumns, priceInput, priceView } from '@/lib/pricing/price'
import { type Contract, contractInput, contractView } from './contract'
import { entitlementFields, entitlementOfVersion, entitlementView, toEntitlementView } from './offer'
import type { SiteDirectory } from './site-directory'

export const MAX_TRIAL_DAYS = 90
const APPROVALS = ['auto', 'manual'] as const
const LISTINGS = ['public', 'private'] as const

export const planInput = z.strictObject({
  name: line(120),
  description: optionalProse(1000).default(''),
  ...entitlementFields,
  sites: entitlementFields.sites.prefault([]),
  forbidden_paths: entitlementFields.forbidden_paths.prefault([]),
  uses: entitlementFields.uses.prefault(['ai-all']),
  quota: entitlementFields.quota.default(null),
  delivery: entitlementFields.delivery.prefault({}),
  price: priceInput.prefault({}),
  trial_days: wholeNumber(0, MAX_TRIAL_DAYS).default(0).describe('A customer gets one trial, on whichever plan.'),
  contract: contractInput.prefault({}),
  terms: optionalProse(100_000).default(''),
  approval: z.enum(APPROVALS).default('auto'),
  listing: z.enum(LISTINGS).default('public'),
})
export type PlanInput = z.input<typeof planInput>

export const planQuery = listQuery.extend({ listing: z.enum(LISTINGS).optional(), archived: flagField.optional() })

export const planVersionView = z
  .object({
    version: z.int(),
    name: z.string(),
    description: z.string(),
    ...entitlementView.shape,
    price: priceView,
    trial_days: z.int(),
    contract: contractView,
    terms: z.string(),
    created_at: timeView,
  })
  .meta({ id: 'PlanVersion' })
export type PlanVersionView = z.output<typeof planVersionView>

export const planView = z
  .object({
    id: z.string(),
    slug: z.string(),
    ...planVersionView.shape,
    approval: z.enum(APPROVALS),
    listing: z.enum(LISTINGS),
    archived_at: timeView.nullable(),
  })
  .meta({ id: 'Plan' })
export type PlanView = z.output<typeof planView>

export function toPlanVersionView(version: PlanVersion, sites: SiteDirectory): PlanVersionView {
  return {
    version: version.version,
    name: version.name,
    description: version.description,
    ...toEntitlementView(entitlementOfVersion(version), sites),
    price: priceFromColumns(version),
    trial_days: version.trialDays,
    contract: version.contract as Contract,
    terms: version.terms,
    created_at: version.createdAt.toISOString(),
  }
}

export interface CurrentPlan extends Plan {
  current: PlanVersion
}

export function toPlanView(plan: CurrentPlan, sites: SiteDirectory): PlanView {
  return {
    id: plan.id,
    slug: plan.slug,
    ...toPlanVersionView(plan.current, sites),
    approval: plan.approval,
    listing: plan.listing,
    created_at: plan.createdAt.toISOString(),
    archived_at: timeOrNull(plan.archivedAt),
  }
}
