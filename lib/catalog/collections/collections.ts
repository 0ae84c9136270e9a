import { loadSiteDirectory, type SiteDirectory } from '@/lib/licensing/site-directory'
import { requireStaff } from '@/lib/platform/caller'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey, timeOrNull } from '@/lib/platform/fields'
import { type Collection, Prisma } from '@/lib/platform/generated/client'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { searchPosts } from '../search/search'
import { isOnShow, loadShelf } from '../shelf'
import { isInCollection, isPicked } from './membership'
import { type CollectionView, type MemberView, memberQuery, type Rule } from './schemas'

export function toCollectionView(collection: Collection, sites: SiteDirectory): CollectionView {
  const { slug, name, description, pickedIds, createdAt, changedAt } = collection
  const rule = collection.rule as Rule
  return {
    slug,
    name,
    description,
    rule: { ...rule, sites: rule.sites.map((id) => sites.slugOf(id)) },
    posts: pickedIds,
    created_at: createdAt.toISOString(),
    changed_at: changedAt.toISOString(),
  }
}

export async function requireCollection(db: Transaction, slug: string): Promise<Collection> {
  const collection = await db.collection.findUnique({ where: { slug: lookupKey(slug).toLowerCase() } })
  if (!collection) throw new WayleaveError('not_found', 'There is no such collection.')
  return collection
}

export async function getCollection({ db, caller }: Context, slug: string): Promise<CollectionView> {
  requireStaff(caller, 'viewer')
  return toCollectionView(await requireCollection(db, slug), await loadSiteDirectory(db))
}

export async function listCollections({ db, caller }: Context, input: unknown): Promise<List<CollectionView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(listQuery, input)
  const { search } = query
  const where: Prisma.CollectionWhereInput = search
    ? { OR: [{ name: containing(search) }, { slug: containing(search) }, { description: containing(search) }] }
    : {}
  const list = await readList(query, { table: db.collection, where, find: (page) => db.collection.findMany(page) })
  const sites = await loadSiteDirectory(db)
  return mapList(list, (collection) => toCollectionView(collection, sites))
}

/** What anyone may know of them. */
export function listPublicCollections({ db }: Services): Promise<Pick<Collection, 'slug' | 'name' | 'description'>[]> {
  return db.collection.findMany({ select: { slug: true, name: true, description: true }, orderBy: { slug: 'asc' } })
}

/** Newest first, or best first with `search`. */
export async function listCollectionPosts(
  context: Context,
  slug: string,
  input: unknown,
): Promise<List<MemberView> & { is_total_capped: boolean }> {
  requireStaff(context.caller, 'viewer')
  const { search, show, limit, cursor } = parseQuery(memberQuery, input)
  const [collection, shelf] = await Promise.all([requireCollection(context.db, slug), loadShelf(context)])
  const where = {
    members: isInCollection(collection),
    picked: isPicked(collection),
    others: Prisma.sql`${isInCollection(collection)} IS NOT TRUE`,
  }[show]
  const found = await searchPosts(context, { query: search, where, limit, cursor, cursorScope: [collection.id, show] })
  const data = found.results.map(({ post }) => ({
    id: post.id,
    title: post.title,
    url: post.url,
    published_at: timeOrNull(post.publishedAt),
    is_picked: collection.pickedIds.includes(post.id),
    is_shown: isOnShow(shelf, post),
  }))
  return { data, total: found.total, is_total_capped: !found.isTotalExact, next_cursor: found.cursor }
}
