import { allOf, anyOf, isCovered } from '@/lib/catalog/coverage'
import { searchPosts } from '@/lib/catalog/search/search'
import { plansFor, type Shelf, type ShelfPlan } from '@/lib/catalog/shelf'
import { coversUse, type Use } from '@/lib/licensing/entitlement'
import type { Services } from '@/lib/platform/context'
import { type Post, Prisma } from '@/lib/platform/generated/client'
import type { Selection } from './selection'

/** Each may read every post of the selection. */
const MAX_PLANS_CHECKED = 3

/** The shelf with only the plans that allow all these uses. */
export function shelfFor(shelf: Shelf, uses: readonly Use[]): Shelf {
  return { ...shelf, plans: shelf.plans.filter(({ terms }) => uses.every((use) => coversUse(terms.uses, use))) }
}

/**
 * The cheapest plan that gives all of the selection that any plan does. If there is none, the cheapest of those that
 * give most of `posts`, one page of it; and for an empty page, most of the places that were asked for.
 */
export async function lowestPlan(
  services: Services,
  shelf: Shelf,
  selection: Selection,
  posts: readonly Post[],
  hasOtherPages: boolean,
): Promise<ShelfPlan | undefined> {
  const wanted =
    posts.length > 0
      ? posts.map((post) => plansFor(shelf, post))
      : selection.places.map(({ site, address }) =>
          (site ? [site] : shelf.sites).flatMap(({ id }) => plansFor(shelf, { siteId: id, path: address.path })),
        )
  const shareOf = new Map(shelf.plans.map((plan) => [plan, wanted.filter((plans) => plans.includes(plan)).length]))
  const most = Math.max(0, ...shareOf.values())
  if (most === 0 && posts.length > 0 && !hasOtherPages) return undefined
  // Among plans of one fee, a post's own order knows what a request for it costs.
  const order = [...new Set([...(wanted.find((plans) => plans.length > 0) ?? []), ...shelf.plans])]
  const best = order.filter((plan) => shareOf.get(plan) === most)
  if (!hasOtherPages || best.length < 2) return best[0]

  for (const plan of best.slice(0, MAX_PLANS_CHECKED)) {
    if (!(await leavesOut(services, shelf, plan, selection))) return plan
  }
  return best[0]
}

async function leavesOut(services: Services, shelf: Shelf, plan: ShelfPlan, { search }: Selection): Promise<boolean> {
  const others = shelf.plans.filter((other) => other !== plan).map(({ terms }) => isCovered(terms, 'whole'))
  const where = allOf([Prisma.sql`NOT ${isCovered(plan.terms, 'whole')}`, anyOf(others), search.where])
  return (await searchPosts(services, { ...search, where, limit: 1, countUpTo: 1 })).total > 0
}
