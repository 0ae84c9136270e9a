import type { Shelf, ShelfSite } from '@/lib/catalog/shelf'

/** By its slug, which is UCAP's publisher id, or by its publication's id. */
export function siteNamed({ sites }: Pick<Shelf, 'sites'>, written: string): ShelfSite | undefined {
  const name = written.trim().toLowerCase()
  return sites.find(({ slug }) => `pub_${slug}` === name) ?? sites.find(({ slug, id }) => slug === name || id === name)
}
