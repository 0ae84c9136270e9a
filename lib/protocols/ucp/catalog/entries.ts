import { coversUse, USES, type Use } from '@/lib/licensing/entitlement'
import { entitlementOfVersion } from '@/lib/licensing/offer'
import type { Services } from '@/lib/platform/context'
import type { Plan, PlanVersion } from '@/lib/platform/generated/client'
import { chargesForUsage, isFree, priceFromColumns } from '@/lib/pricing/price'
import type { Quoted } from '@/lib/pricing/quote'
import { type Words, wordsOf } from './words'

export type Category = Use | 'bulk' | 'free' | 'trial' | 'metered'

/** Enough of a plan version to find it, filter it and price its fee. */
interface Digest {
  /** Without the prices by path. */
  quoted: Quoted
  /** Empty means every site. */
  siteIds: string[]
  /** As the publisher chose them. `categories` also has those that follow from them. */
  uses: Use[]
  categories: Category[]
  coversWholeSites: boolean
  words: Record<'name' | 'description' | 'allowed' | 'forbidden', Words>
}

/** A plan on sale. */
export interface Entry extends Digest, Pick<Plan, 'slug' | 'approval'> {}

const VERSIONS_A_QUERY = 50
const EVERY_PATH = new Set(['*', '/', '/*'])

/** By plan version, which never changes. It holds nothing of any buyer, and never says what is on sale. */
const digests = new Map<string, Digest>()
let reading: Promise<unknown> = Promise.resolve()

function digestOf(version: Omit<PlanVersion, 'terms'>, slug: string): Digest {
  const { site_ids, uses, quota, delivery, allowed_paths, forbidden_paths } = entitlementOfVersion(version)
  const price = priceFromColumns(version)
  const { id: planVersionId, planId, name: planName } = version
  const traits = [
    delivery.bulk && 'bulk',
    isFree(price) ? 'free' : version.trialDays > 0 && 'trial',
    chargesForUsage(price) && 'metered',
  ] as const
  return {
    quoted: { planId, planVersionId, planName, price: { ...price, paths: [] }, quota },
    siteIds: site_ids,
    uses,
    categories: [...USES.filter((use) => coversUse(uses, use)), ...traits.filter((trait) => trait !== false)],
    coversWholeSites: allowed_paths.some((path) => EVERY_PATH.has(path)),
    words: {
      name: wordsOf([planName, slug]),
      description: wordsOf([version.description]),
      allowed: wordsOf(allowed_paths),
      forbidden: wordsOf(forbidden_paths),
    },
  }
}

type OnSale = Pick<Plan, 'slug' | 'approval'> & { versionId: string }

/** The plans on sale now, or those of them that `slugs` names. */
export async function loadEntries(services: Services, slugs?: readonly string[]): Promise<Entry[]> {
  const { rows } = await services.pool.query<OnSale>(
    `SELECT p.slug, p.approval, v.id AS "versionId"
     FROM plans p JOIN plan_versions v ON v.plan_id = p.id AND v.version = p.current_version
     WHERE p.listing = 'public' AND p.archived_at IS NULL AND ($1::text[] IS NULL OR p.slug = ANY($1))`,
    [slugs ?? null],
  )
  const read = (): Promise<Entry[]> => readEntries(services, rows, slugs === undefined)
  // One at a time, so that a crowd at a cold process reads each plan once, and none prunes what another needs.
  const entries = reading.then(read, read)
  reading = entries
  return entries
}

async function readEntries({ db }: Services, onSale: OnSale[], isAll: boolean): Promise<Entry[]> {
  const slugs = new Map(onSale.map(({ versionId, slug }) => [versionId, slug]))
  if (isAll) for (const id of digests.keys()) if (!slugs.has(id)) digests.delete(id)
  const missing = [...slugs.keys()].filter((id) => !digests.has(id))
  for (let from = 0; from < missing.length; from += VERSIONS_A_QUERY) {
    const where = { id: { in: missing.slice(from, from + VERSIONS_A_QUERY) } }
    for (const version of await db.planVersion.findMany({ where, omit: { terms: true } })) {
      digests.set(version.id, digestOf(version, slugs.get(version.id) ?? ''))
    }
  }
  return onSale.flatMap(({ versionId, ...plan }) => {
    const digest = digests.get(versionId)
    return digest ? [{ ...digest, ...plan }] : []
  })
}

export function coversSite({ siteIds }: Entry, wanted: ReadonlySet<string>): boolean {
  return wanted.size > 0 && (siteIds.length === 0 || siteIds.some((id) => wanted.has(id)))
}
