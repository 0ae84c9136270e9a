import { allOf, IS_VISIBLE, isCovered, isListed } from '@/lib/catalog/coverage'
import { coversUse, type Use } from '@/lib/licensing/entitlement'
import { DAY_MS } from '@/lib/platform/clock'
import { Prisma } from '@/lib/platform/generated/client'
import { feePeriodAt } from '@/lib/pricing/periods'
import type { CompCall } from './call'
import type { Holding } from './caller'
import type { Deal } from './pricing'
import type { PackageRequest } from './request'
import type { Note } from './selection'

/** On what footing a request is answered. */
export type Footing =
  | { status: 'licensed'; holding: Holding }
  | { status: 'function_not_licensed'; holding: Holding; missing: Use[] }
  | { status: 'unlicensed'; why: Note }

/** `lid` only chooses among the caller's own licenses. No other is looked up, so a stranger's is as an invented one. */
export function footingOf({ credential, holdings }: CompCall, { lid, uses }: PackageRequest): Footing {
  const holding = holdings.find(({ license }) => license.id === lid)
  if (holding?.lapse) return { status: 'unlicensed', why: { code: holding.lapse.code, message: holding.lapse.message } }
  if (holding) {
    const missing = uses.filter((use) => !coversUse(holding.standing.terms.uses, use))
    return missing.length > 0 ? { status: 'function_not_licensed', holding, missing } : { status: 'licensed', holding }
  }
  if (!credential) {
    const message = 'A lid alone proves nothing. With a license, send its API key, a token or a signature as well.'
    return { status: 'unlicensed', why: { code: 'no_credential', message } }
  }
  const own = holdings.filter(({ lapse }) => !lapse).map(({ license }) => license.id)
  const advice = own.length > 0 ? `Yours: ${own.join(', ')}.` : 'It has none that is in force.'
  return {
    status: 'unlicensed',
    why: { code: 'unknown_lid', message: `The lid is no license of this credential. ${advice}` },
  }
}

/** A licensed package has what the license covers, and any other what the public is shown. */
export function visibleTo({ shelf }: CompCall, footing: Footing): Prisma.Sql {
  if (footing.status !== 'licensed') return isListed(shelf.plans.map(({ terms }) => terms))
  const { standing, siteIds } = footing.holding
  return allOf([IS_VISIBLE, Prisma.sql`post.site_id = ANY (${siteIds}::text[])`, isCovered(standing.terms, 'any')])
}

export function dealOf({ standing }: Holding): Deal {
  const { planSlug, planName, entitlement, price, contract } = standing.part.segment
  return { slug: planSlug, name: planName, terms: entitlement, price, contract }
}

export interface Term {
  /** Started days until it ends or next renews. */
  days: number
  facts: { id: string; is_trial: boolean; renews_at: Date | null; ends_at: Date | null }
}

export function termOf({ license: { id, timeline }, standing: { part } }: Holding, nowMs: number): Term {
  const { anchorMs, endMs, segments } = timeline
  const changesAtMs = segments.find(({ startMs }) => startMs > nowMs)?.startMs ?? Infinity
  const renewsAtMs = Math.min(feePeriodAt(anchorMs, part.segment.price.interval, nowMs).endMs, changesAtMs)
  const renews_at = endMs === null || endMs > renewsAtMs ? new Date(renewsAtMs) : null
  return {
    days: Math.ceil((Math.min(renewsAtMs, endMs ?? Infinity) - nowMs) / DAY_MS),
    facts: { id, is_trial: part.segment.isTrial, renews_at, ends_at: endMs === null ? null : new Date(endMs) },
  }
}
