import type { z } from 'zod'
import { requireSite } from '@/lib/licensing/sites'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import { flagField, lookupKey } from '@/lib/platform/fields'
import { Prisma } from '@/lib/platform/generated/client'
import { type List, parseQuery } from '@/lib/platform/paging'
import { anyOf, isCovered, isUnder } from '../coverage'
import { loadShelf, type Shelf } from '../shelf'
import { readAddress } from './address'
import { findPosts, postFilters } from './listing'
import type { StoredPost } from './merge'
import { type PostView, toPostView, toWholePostView, type WholePostView } from './views'

export const postQuery = postFilters.extend({
  search: postFilters.shape.search.describe("Words; or a post's id; or a URL or path, for the posts at and below it."),
  hidden: flagField.optional(),
  on_sale: flagField.optional().describe('Whether any plan on sale gives all of the post.'),
})
export const sitePostQuery = postQuery.omit({ site: true })

export async function requirePost(db: Transaction, id: string): Promise<StoredPost> {
  const post = await db.post.findFirst({ where: { id: lookupKey(id), removedAt: null }, include: { body: true } })
  if (!post) throw new WayleaveError('not_found', 'There is no such post.')
  return post
}

export async function getPost(context: Context, id: string): Promise<WholePostView> {
  requireStaff(context.caller, 'viewer')
  const [shelf, post] = await Promise.all([loadShelf(context), requirePost(context.db, id)])
  return toWholePostView(shelf, post)
}

/** Best first, or newest first without words to search for. */
export async function listPosts(context: Context, input?: unknown): Promise<List<PostView>> {
  requireStaff(context.caller, 'viewer')
  return readPosts(context, parseQuery(postQuery, input))
}

export async function listSitePosts(context: Context, slug: string, input?: unknown): Promise<List<PostView>> {
  requireStaff(context.caller, 'viewer')
  const site = await requireSite(context.db, slug)
  return readPosts(context, { ...parseQuery(sitePostQuery, input), site: site.slug })
}

async function readPosts(context: Context, filters: z.output<typeof postQuery>): Promise<List<PostView>> {
  const { search = '', hidden, on_sale } = filters
  const shelf = await loadShelf(context)
  const isNamed = await namedBy(context, shelf, search)
  const isOnSale = anyOf(shelf.plans.map(({ terms }) => isCovered(terms, 'whole')))
  const conditions = [
    isNamed,
    hidden === undefined ? null : Prisma.sql`post.is_hidden = ${hidden}`,
    on_sale === undefined ? null : Prisma.sql`(${isOnSale}) = ${on_sale}`,
  ].filter((condition) => condition !== null)
  const { data, total, next_cursor } = await findPosts(context, shelf, filters, {
    query: isNamed ? undefined : search,
    conditions,
    seesPrivatePlans: true,
    countUpTo: Number.POSITIVE_INFINITY,
    cursorScope: [isNamed && search, hidden, on_sale],
  })
  return { data: data.map((post) => toPostView(shelf, post)), total, next_cursor }
}

/** Null unless the search is an id or an address. */
async function namedBy({ db, config }: Context, { sites }: Shelf, search: string): Promise<Prisma.Sql | null> {
  if (/^post_[0-9a-f]{28}$/.test(search)) return Prisma.sql`post.id = ${search}`
  if (!/^(?:https?:\/)?\/\S*$/i.test(search)) return null
  try {
    const { addressKey, path, query } = readAddress(search, config.portalUrl)
    const where = { siteId: { in: sites.map(({ id }) => id) }, addressKey }
    const ids = (await db.post.findMany({ where, select: { id: true } })).map(({ id }) => id)
    return anyOf([Prisma.sql`post.id = ANY (${ids}::text[])`, ...(query ? [] : [isUnder([path])])])
  } catch (error) {
    if (isWayleaveError(error)) return null
    throw error
  }
}
