import type { Quota } from '@/lib/pricing/timeline'
import type { DeliveryTerms } from './delivery-terms'

/** RSL's names for what content may be used for. */
export const USES = ['all', 'ai-all', 'ai-train', 'ai-input', 'ai-index', 'search'] as const
export type Use = (typeof USES)[number]

/** What a plan version lets its holder fetch, in the API's spelling, except that sites go by id. */
export interface Entitlement {
  /** Empty means every site. */
  site_ids: string[]
  allowed_paths: string[]
  forbidden_paths: string[]
  uses: Use[]
  rate_limit: { requests: number; seconds: number }
  quota: Quota | null
  delivery: DeliveryTerms
}

/** Each field that an override has replaces the plan's whole; `quota: null` lifts the quota. */
export function withOverrides<Terms extends Entitlement>(plan: Terms, overrides: Partial<Terms>): Terms {
  return { ...plan, ...overrides }
}

export function coversUse(uses: readonly Use[], use: Use): boolean {
  return uses.includes(use) || uses.includes('all') || (use.startsWith('ai-') && uses.includes('ai-all'))
}
