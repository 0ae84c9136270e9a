import { z } from 'zod'
import { loadSiteDirectory } from '@/lib/licensing/site-directory'
import { requireStaff } from '@/lib/platform/caller'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { slugField } from '@/lib/platform/fields'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { requireCollection, toCollectionView } from './collections'
import { findPicks } from './picks'
import { COLLECTION_LIMITS, type CollectionView, collectionInput, picksInput } from './schemas'

/** One at a time, so that the limits hold and no pick is lost. Readers do not wait. */
function changeCollections<Result>(context: Context, work: (change: Change) => Promise<Result>): Promise<Result> {
  return change(context, work, async (tx) => {
    await tx.$executeRaw`LOCK TABLE collections IN SHARE ROW EXCLUSIVE MODE`
  })
}

/** Makes or replaces it. With `mustBeNew`, a slug that is taken is refused. */
export async function putCollection(
  context: Context,
  writtenSlug: string,
  input: unknown,
  { mustBeNew = false } = {},
): Promise<CollectionView> {
  requireStaff(context.caller, 'admin')
  const { slug } = parseInput(z.object({ slug: slugField }), { slug: writtenSlug })
  const { name, description, rule, posts } = parseInput(collectionInput, input)
  const picks = posts && { pickedIds: await findPicks(context, posts) }

  return changeCollections(context, async ({ tx, at, audit }) => {
    const old = await tx.collection.findUnique({ where: { slug } })
    if (old && mustBeNew) throw fieldError('slug', `The collection ${old.name} has this slug.`, 'conflict')
    if (!old && (await tx.collection.count()) >= COLLECTION_LIMITS.collections) {
      throw new WayleaveError(
        'conflict',
        `There can be ${COLLECTION_LIMITS.collections} collections. Delete one first.`,
      )
    }
    const sites = await loadSiteDirectory(tx)
    const fields = { name, description, rule: { ...rule, sites: sites.idsOf(rule.sites, 'rule.sites') }, changedAt: at }
    const saved = await tx.collection.upsert({
      where: { slug },
      create: { id: newId('col'), slug, createdAt: at, pickedIds: [], ...fields, ...picks },
      update: { ...fields, ...picks },
    })
    await audit({
      action: old ? 'collection.updated' : 'collection.created',
      subjectId: saved.id,
      summary: `${old ? 'Changed' : 'Made'} the collection ${name}.`,
      details: { slug, rule, picks: saved.pickedIds.length },
    })
    return toCollectionView(saved, sites)
  })
}

export async function deleteCollection(context: Context, slug: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await changeCollections(context, async ({ tx, audit }) => {
    const { id, name } = await requireCollection(tx, slug)
    await tx.collection.delete({ where: { id } })
    await audit({ action: 'collection.deleted', subjectId: id, summary: `Deleted the collection ${name}.` })
  })
}

/** A pick of a post that has been removed can no longer be seen, so it must not take up room. */
async function withoutRemoved(tx: Transaction, ids: string[]): Promise<string[]> {
  const standing = await tx.post.findMany({ where: { id: { in: ids }, removedAt: null }, select: { id: true } })
  const kept = new Set(standing.map(({ id }) => id))
  return ids.filter((id) => kept.has(id))
}

export async function pickPosts(context: Context, slug: string, input: unknown): Promise<CollectionView> {
  requireStaff(context.caller, 'admin')
  const added = await findPicks(context, parseInput(picksInput, input).posts)
  return changeCollections(context, async ({ tx, at, audit }) => {
    const { id, name, pickedIds: before } = await requireCollection(tx, slug)
    const pickedIds = await withoutRemoved(tx, [...new Set([...before, ...added])])
    if (pickedIds.length > COLLECTION_LIMITS.picks) {
      throw fieldError('posts', `A collection can have ${COLLECTION_LIMITS.picks} picked posts. Use a rule for more.`)
    }
    const saved = await tx.collection.update({ where: { id }, data: { pickedIds, changedAt: at } })
    const summary = `Picked posts for the collection ${name}.`
    await audit({ action: 'collection.picked', subjectId: id, summary, details: { posts: added } })
    return toCollectionView(saved, await loadSiteDirectory(tx))
  })
}

/** The post stays in the collection if it meets the rule. */
export async function unpickPost(context: Context, slug: string, postId: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await changeCollections(context, async ({ tx, at, audit }) => {
    const { id, name, pickedIds: before } = await requireCollection(tx, slug)
    if (!before.includes(postId)) throw new WayleaveError('not_found', 'This post is not among the picked ones.')
    const pickedIds = before.filter((picked) => picked !== postId)
    await tx.collection.update({ where: { id }, data: { pickedIds, changedAt: at } })
    const summary = `Took a picked post out of the collection ${name}.`
    await audit({ action: 'collection.unpicked', subjectId: id, summary, details: { post: postId } })
  })
}
