import { z } from 'zod'
import { patternField, slugField, wholeNumber } from '@/lib/platform/fields'
import type { License, PlanVersion } from '@/lib/platform/generated/client'
import { type Price, priceFromColumns } from '@/lib/pricing/price'
import type { Contract } from './contract'
import { type DeliveryTerms, deliveryInput, deliveryView } from './delivery-terms'
import { type Entitlement, USES, type Use, withOverrides } from './entitlement'
import type { SiteDirectory } from './site-directory'

const MAX_PATTERNS = 500
const MAX_SITES = 200
const MAX_RATE_SECONDS = 31 * 24 * 3600
const ON_EXCEED = ['block', 'overage'] as const

function distinct<Item>(items: Item[]): Item[] {
  return [...new Set(items)]
}

const patternsField = z.array(patternField).max(MAX_PATTERNS, `Give at most ${MAX_PATTERNS} paths.`)

/** What a plan sells and an override may replace, as the API takes it. */
export const entitlementFields = {
  sites: z
    .array(slugField)
    .max(MAX_SITES, `Name at most ${MAX_SITES} sites.`)
    .transform(distinct)
    .describe('Slugs. Empty means every site.'),
  allowed_paths: patternsField.min(1, 'Give at least one path; * allows everything.').transform(distinct),
  forbidden_paths: patternsField.transform(distinct),
  uses: z
    .array(z.enum(USES))
    .min(1, 'Choose at least one use.')
    .transform((uses) => USES.filter((use) => uses.includes(use))),
  rate_limit: z.strictObject({ requests: wholeNumber(1, 1_000_000_000), seconds: wholeNumber(1, MAX_RATE_SECONDS) }),
  quota: z
    .strictObject({
      requests: wholeNumber(0, 1_000_000_000_000),
      on_exceed: z.enum(ON_EXCEED).default('block'),
      roll_over: z.boolean().default(false).describe('Unused requests can be used in the next month.'),
    })
    .nullable(),
  delivery: deliveryInput,
}

export const quotaView = z.object({ requests: z.int(), on_exceed: z.enum(ON_EXCEED), roll_over: z.boolean() })

export const entitlementView = z.object({
  sites: z.array(z.string()).describe('Slugs. Empty means every site.'),
  allowed_paths: z.array(z.string()),
  forbidden_paths: z.array(z.string()),
  uses: z.array(z.enum(USES)),
  rate_limit: z.object({ requests: z.int(), seconds: z.int() }),
  quota: quotaView.nullable(),
  delivery: deliveryView,
})
export type EntitlementView = z.output<typeof entitlementView>

/** The JSON in `licenses.overrides`. */
export type StoredOverrides = Partial<Entitlement> & { price?: Price; contract?: Contract }

type VersionRow = Omit<PlanVersion, 'terms'>
type LicenseRow = Pick<License, 'overrides'> & { planVersion: VersionRow }

export function entitlementOfVersion(version: VersionRow): Entitlement {
  const { quotaRequests, quotaOnExceed } = version
  return {
    site_ids: version.siteIds,
    allowed_paths: version.allowedPaths,
    forbidden_paths: version.forbiddenPaths,
    uses: version.uses as Use[],
    rate_limit: { requests: version.rateRequests, seconds: version.rateSeconds },
    quota:
      quotaRequests === null
        ? null
        : { requests: Number(quotaRequests), on_exceed: quotaOnExceed ?? 'block', roll_over: version.quotaRollsOver },
    delivery: version.delivery as DeliveryTerms,
  }
}

export function overridesOf(license: Pick<License, 'overrides'>): StoredOverrides {
  return license.overrides as StoredOverrides
}

export function entitlementOfLicense(license: LicenseRow): Entitlement {
  const { price: _price, contract: _contract, ...overrides } = overridesOf(license)
  return withOverrides(entitlementOfVersion(license.planVersion), overrides)
}

export function priceOfLicense(license: LicenseRow): Price {
  return overridesOf(license).price ?? priceFromColumns(license.planVersion)
}

export function contractOfLicense(license: LicenseRow): Contract {
  return overridesOf(license).contract ?? (license.planVersion.contract as Contract)
}

export function toEntitlementView({ site_ids, ...rest }: Entitlement, sites: SiteDirectory): EntitlementView {
  return { sites: site_ids.map((id) => sites.slugOf(id)), ...rest }
}
