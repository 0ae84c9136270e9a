import type { Transaction } from '@/lib/platform/database'
import { fieldError } from '@/lib/platform/errors'

/** The API names sites by slug; plans, keys and the ledger hold their ids. */
export interface SiteDirectory {
  /** A deleted site keeps its id: dropping it from a list could turn "this site" into "every site". */
  slugOf(id: string): string
  /** Throws an error for `field` if there is no such site. */
  idOf(slug: string, field: string): string
  idsOf(slugs: readonly string[], field: string): string[]
}

export async function loadSiteDirectory(db: Transaction): Promise<SiteDirectory> {
  const sites = await db.site.findMany({ select: { id: true, slug: true } })
  const slugs = new Map(sites.map((site) => [site.id, site.slug]))
  const ids = new Map(sites.map((site) => [site.slug, site.id]))

  function idOf(slug: string, field: string): string {
    const id = ids.get(slug)
    if (id === undefined) throw fieldError(field, `There is no site “${slug}”.`)
    return id
  }

  return {
    slugOf: (id) => slugs.get(id) ?? id,
    idOf,
    idsOf: (wanted, field) => wanted.map((slug) => idOf(slug, field)).sort(),
  }
}
