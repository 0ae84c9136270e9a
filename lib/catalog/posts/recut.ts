import type { Context } from '@/lib/platform/context'
import { draftOf } from './draft'
import { changeCatalog, savePosts } from './store'

const BATCH_POSTS = 50
const BATCH_WORDS = 200_000

/** Whether there may be more to do. */
export function recutSome(context: Context): Promise<boolean> {
  return changeCatalog(context, async (change) => {
    const { tx, settings } = change
    const { recutAfter } = await tx.catalog.findFirstOrThrow()
    if (recutAfter === null) return false
    // A teaser that was written by hand has no limit, and SQL's `not` leaves nulls out.
    const due = await tx.post.findMany({
      where: { id: { gt: recutAfter }, teaserLimit: { not: settings.teaser_words } },
      orderBy: { id: 'asc' },
      take: BATCH_POSTS,
    })
    let words = 0
    const batch = due.filter(({ wordCount }, index) => {
      words += wordCount
      return index === 0 || words <= BATCH_WORDS
    })
    for (const siteId of new Set(batch.map((post) => post.siteId))) {
      await savePosts(change, siteId, batch.filter((post) => post.siteId === siteId).map(draftOf))
    }
    await tx.catalog.update({ where: { id: 1 }, data: { recutAfter: batch.at(-1)?.id ?? null } })
    return batch.length > 0
  })
}
