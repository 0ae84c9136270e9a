import { LRUCache } from 'lru-cache'
import { isCovered, isListed } from '@/lib/catalog/coverage'
import { plansOfSite, type Shelf, type ShelfSite } from '@/lib/catalog/shelf'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'

/** A larger site is counted again behind the request, and at most so often: an import changes it all the time. */
export const COUNTED_AT_ONCE = 2000
const RECOUNT_PAUSE_MS = MINUTE_MS
const MAX_LABELS = 1000
const MAX_SITES = 1000

/** Of the posts that a site shows the public. */
export interface Tally {
  posts: number
  /** By the plan's id, those that it gives whole. */
  postsByPlan: Map<string, number>
  /** The commonest first. */
  categories: string[]
  languages: string[]
  latestAt: Date | null
}

interface Kept {
  /** What it was counted by. */
  plans: string
  revision: bigint
  countedAtMs: number
  tally: Promise<Tally>
  /** The last count that was finished. */
  done: Tally | null
  isCounting: boolean
}

const keptBySite = new LRUCache<string, Kept>({ max: MAX_SITES })

/** For the catalog's `revision`. */
export function tallyOf(services: Services, shelf: Shelf, site: ShelfSite, revision: bigint): Promise<Tally> | Tally {
  const plans = JSON.stringify(plansOfSite(shelf, site.id).map(({ id, terms }) => [id, terms]))
  const known = keptBySite.get(site.id)
  const kept = known?.plans === plans ? known : undefined
  const large = kept?.done && kept.done.posts > COUNTED_AT_ONCE ? kept.done : null
  if (kept && kept.revision >= revision) return large ?? kept.tally
  if (kept && large && (kept.isCounting || services.now() < kept.countedAtMs + RECOUNT_PAUSE_MS)) return large

  const tally = count(services, shelf, site)
  const next: Kept = { plans, revision, countedAtMs: services.now(), tally, done: large, isCounting: true }
  keptBySite.set(site.id, next)
  tally.then(
    (done) => Object.assign(next, { done, isCounting: false }),
    (error: unknown) => {
      services.log.warn({ err: error }, "a site's posts could not be counted")
      Object.assign(next, { revision: -1n, isCounting: false })
    },
  )
  return large ?? tally
}

async function count({ db }: Services, shelf: Shelf, site: ShelfSite): Promise<Tally> {
  const plans = plansOfSite(shelf, site.id)
  const shown = Prisma.sql`post.site_id = ${site.id} AND ${isListed(plans.map(({ terms }) => terms))}`
  const counts = plans.map(({ terms }) => Prisma.sql`count(*) FILTER (WHERE ${isCovered(terms, 'whole')})`)
  const commonest = (label: Prisma.Sql): Prisma.Sql => Prisma.sql`ARRAY(
    SELECT label FROM (SELECT ${label} AS label FROM posts post WHERE ${shown}) labelled WHERE label IS NOT NULL
    GROUP BY label ORDER BY count(*) DESC, label LIMIT ${MAX_LABELS})`
  const [row] = await db.$queryRaw<(Omit<Tally, 'posts' | 'postsByPlan'> & { counts: number[] })[]>`
    SELECT ARRAY[${Prisma.join([Prisma.sql`count(*)`, ...counts])}]::int[] AS counts, max(published_at) AS "latestAt",
      ${commonest(Prisma.sql`unnest(post.categories)`)} AS categories, ${commonest(Prisma.sql`post.language`)} AS languages
    FROM posts post WHERE ${shown}`
  const { counts: [posts = 0, ...byPlan] = [], categories = [], languages = [], latestAt = null } = row ?? {}
  const postsByPlan = new Map(plans.map(({ id }, index) => [id, byPlan[index] ?? 0]))
  return { posts, postsByPlan, categories, languages, latestAt }
}
