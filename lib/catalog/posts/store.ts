import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { searchEntryOf } from '../search/entry'
import { type CatalogSettings, settingsFrom } from '../settings'
import type { Draft } from './draft'
import { type Merged, mergePost, type StoredPost } from './merge'
import { isFromAnotherBlog } from './namesakes'

export interface CatalogChange extends Change {
  revision: bigint
  settings: CatalogSettings
}

export interface Saved {
  id: string
  outcome: 'created' | 'updated' | 'unchanged'
}

/** Every write to posts goes through here, one at a time. Readers do not wait for it. */
export function changeCatalog<Result>(
  context: Context,
  work: (change: CatalogChange) => Promise<Result>,
): Promise<Result> {
  return change(context, async (parts) => {
    const row = await parts.tx.catalog.update({ where: { id: 1 }, data: { revision: { increment: 1 } } })
    return work({ ...parts, revision: row.revision, settings: settingsFrom(row.settings) })
  })
}

/** Adds or updates them, in order. Give it at most a few hundred, or a few megabytes. The caller checks and audits. */
export async function savePosts(parts: CatalogChange, siteId: string, drafts: readonly Draft[]): Promise<Saved[]> {
  const { tx, at, revision, settings } = parts
  const known = await loadKnown(tx, siteId, drafts)
  const changed = new Map<string, StoredPost>()
  const addresses = new Set(drafts.map(({ address }) => address.addressKey))
  const saved = drafts.map((draft): Saved => {
    const found = findKnown(known, draft, addresses)
    const old = found?.removedAt ? undefined : found
    const merged = mergePost(draft, old, settings.teaser_words)
    if (old && isSame(old, merged)) return { id: old.id, outcome: 'unchanged' }

    const id = found?.id ?? newId('post', at.getTime())
    const next: StoredPost = {
      ...merged.post,
      id,
      siteId,
      revision: old?.contentHash === merged.post.contentHash ? old.revision : revision,
      isHidden: found?.isHidden ?? false,
      removedAt: null,
      createdAt: found?.createdAt ?? at,
      changedAt: at,
      body: { ...merged.body, postId: id },
    }
    if (found) Object.assign(found, next)
    else known.push(next)
    changed.set(id, next)
    return { id, outcome: old ? 'updated' : 'created' }
  })
  await writePosts(tx, [...changed.values()])
  return saved
}

function loadKnown(tx: Transaction, siteId: string, drafts: readonly Draft[]): Promise<StoredPost[]> {
  const addressKeys = drafts.map(({ address }) => address.addressKey)
  const externalIds = drafts.flatMap(({ external_id }) => external_id ?? [])
  return tx.post.findMany({
    where: {
      OR: [
        { siteId, addressKey: { in: addressKeys } },
        { siteId, externalId: { in: externalIds } },
      ],
    },
    include: { body: true },
  })
}

/** A post moves only if its old address is not among those given: some feeds give all their items one id. */
function findKnown(known: readonly StoredPost[], draft: Draft, given: ReadonlySet<string>): StoredPost | undefined {
  const { address, platform = null, external_id } = draft
  const atAddress = known.find((post) => post.addressKey === address.addressKey)
  if (atAddress || !external_id) return atAddress
  const [namesake, ...others] = known
    .filter((post) => post.externalId === external_id && post.platform === platform)
    .filter((post) => !isFromAnotherBlog(post, draft.title, draft.published_at))
  return namesake && others.length === 0 && !given.has(namesake.addressKey) ? namesake : undefined
}

function isSame(old: StoredPost, { post, body }: Merged): boolean {
  const fields = ['contentHash', 'teaser', 'teaserLimit', 'excerpt', 'title', 'platform', 'externalId'] as const
  const isWrittenAlike =
    old.body?.writtenExcerpt === body.writtenExcerpt && old.body.writtenTeaser === body.writtenTeaser
  return isWrittenAlike && fields.every((field) => old[field] === post[field])
}

export function upsert(table: string, key: string, rows: readonly object[]): Prisma.Sql {
  const columnOf = (field: string): string => field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)
  const records = rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([field, value]) => [columnOf(field), value])),
  )
  const columns = Object.keys(records[0] ?? {}).map((column) => `"${column}"`)
  const json = JSON.stringify(records, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value))
  const [name, list] = [Prisma.raw(table), Prisma.raw(columns.join())]
  return Prisma.sql`INSERT INTO ${name} (${list})
    SELECT ${list} FROM jsonb_populate_recordset(NULL::${name}, ${json}::jsonb)
    ON CONFLICT (${Prisma.raw(key)}) DO UPDATE SET ${Prisma.raw(columns.map((one) => `${one} = excluded.${one}`).join())}`
}

async function writePosts(tx: Transaction, posts: readonly StoredPost[]): Promise<void> {
  if (posts.length === 0) return
  const rows = posts.map(({ body: _body, ...post }) => post)
  const bodies = posts.flatMap(({ body }) => body ?? [])
  await tx.$executeRaw(upsert('posts', 'id', rows))
  await tx.$executeRaw(upsert('post_bodies', 'post_id', bodies))
  await tx.$executeRaw(upsert('post_search', 'id', posts.map(searchEntryOf)))
}

/** Gives how many there were. Saving one again brings it back under its id. */
export async function removePosts({ tx, at, revision }: CatalogChange, where: Prisma.PostWhereInput): Promise<number> {
  const standing = { AND: [where, { removedAt: null }] }
  await tx.postBody.deleteMany({ where: { post: standing } })
  const blank = { title: '', excerpt: '', teaser: '', teaserLimit: null, authors: [], categories: [], media: [] }
  const data = { ...blank, removedAt: at, changedAt: at, revision }
  return (await tx.post.updateMany({ where: standing, data })).count
}
