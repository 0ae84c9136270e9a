import type { Context } from '@/lib/platform/context'

/** Brings the automatic teasers to the catalog's setting, a few posts at a time, so that other writes get their turn. */
export async function recutTeasers(context: Context, stopping: AbortSignal): Promise<void> {
  if (!(await areTeasersDue(context))) return
  const { recutSome } = await import('./recut')
  let hasMore = true
  while (hasMore && !stopping.aborted) hasMore = await recutSome(context)
}

export async function areTeasersDue({ db }: Context): Promise<boolean> {
  return (await db.catalog.count({ where: { recutAfter: { not: null } } })) > 0
}
